import type { PanelProps } from '@grafana/data';
import { type ReactElement, useEffect, useMemo, useState } from 'react';
import type { DeviceInfo } from '../../lib/model/api.ts';
import type { Get } from '../../web/src/data/gateway.ts';
import { useStore } from '../../web/src/data/store.ts';
import { useLoad } from '../../web/src/data/use-poll.ts';
import { Timeline } from '../../web/src/timeline/timeline.ts';
import { TimelineView } from '../../web/src/timeline/TimelineView.tsx';
import { instantAt } from '../../web/src/timeline/view.ts';
import { Frame, NO_DEVICE, originOf, spanOf, usePalette } from '../common/Frame.tsx';
import { getThrough } from '../common/proxy.ts';

const DEVICE_MS = 10_000;

/** It begins at the dashboard's range. Zooming is its own, since that range stops at milliseconds. */
function Shown({ get, device, panel }: { get: Get; device: DeviceInfo; panel: PanelProps }): ReactElement {
  const [palette, { spanUs, endUs }] = [usePalette(), spanOf(panel)];
  const [timeline] = useState(() => new Timeline(get, device, palette));
  const { problem } = useStore(timeline.state);
  useEffect(() => timeline.update(device, palette), [device, palette]);
  useEffect(
    () =>
      endUs === undefined
        ? timeline.navigator.follow(spanUs)
        : timeline.navigator.show(instantAt(endUs, -spanUs / 2), spanUs),
    [spanUs, endUs],
  );
  useEffect(() => {
    const stopping = new AbortController();
    timeline.start(stopping.signal);
    return () => stopping.abort();
  }, []);
  return (
    <>
      <TimelineView timeline={timeline} />
      {problem && (
        <p className="timeline-note" role="alert">
          {problem}
        </p>
      )}
    </>
  );
}

export function TimelinePanel(panel: PanelProps): ReactElement {
  const { proxyUrl = '', device: name } = originOf(panel.data.series) ?? {};
  const get = useMemo(() => getThrough(proxyUrl), [proxyUrl]);
  const key = `${proxyUrl} ${name}`;
  const { data: device, error } = useLoad(
    key,
    async () => (name ? get<DeviceInfo>(`devices/${name}`) : undefined),
    DEVICE_MS,
  );
  return (
    <Frame {...panel} note={device ? undefined : name ? (error?.message ?? 'Loading…') : NO_DEVICE}>
      {device && <Shown key={key} {...{ get, device, panel }} />}
    </Frame>
  );
}
