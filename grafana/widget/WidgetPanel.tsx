import type { PanelProps } from '@grafana/data';
import { config } from '@grafana/runtime';
import { type ReactElement, useEffect, useMemo, useRef } from 'react';
import type { SettingsAnswer, WidgetList } from '../../lib/model/api.ts';
import { FIRST_SLOT, type PropertyValues } from '../../lib/model/dashboard.ts';
import { useLoad } from '../../web/src/data/use-poll.ts';
import { GatewayFeed } from '../../web/src/widgets/gateway-feed.ts';
import type { Surroundings } from '../../web/src/widgets/host.ts';
import { WidgetView } from '../../web/src/widgets/WidgetView.tsx';
import { Frame, NO_DEVICE, originOf, spanOf, usePalette } from '../common/Frame.tsx';
import { getThrough, proxied } from '../common/proxy.ts';
import { id } from './plugin.json';

const REFRESH_HZ = 20;
const PAUSE_MS = { files: 30_000, settings: 2000 };

export interface WidgetOptions {
  widget: string;
  channels: string;
  properties: string;
}

const startWorker = (): Worker =>
  new Worker(`${config.appSubUrl ?? ''}/public/plugins/${id}/worker.js`, { type: 'module' });

function parseProperties(text: string): PropertyValues | undefined {
  try {
    const parsed = JSON.parse(text || '{}');
    return parsed?.constructor === Object ? parsed : undefined;
  } catch {
    return undefined;
  }
}

function useSurroundings(proxyUrl: string, device: string, panel: PanelProps): Surroundings {
  const [palette, { spanUs, endUs }, wantsSettings] = [usePalette(), spanOf(panel), useRef(false)];
  const get = useMemo(() => getThrough(proxyUrl), [proxyUrl]);
  const live = useMemo(() => new GatewayFeed({ get, spanUs, endUs, palette }), [get, spanUs, endUs, palette]);
  useEffect(() => () => live.close(), [live]);
  const load = async (): Promise<ReturnType<Surroundings['settings']>> =>
    wantsSettings.current
      ? new Map((await get<SettingsAnswer>('settings')).settings.map((each) => [each.path, each]))
      : undefined;
  const { data: settings } = useLoad(proxyUrl, load, PAUSE_MS.settings);
  return useMemo(
    () => ({
      ...{ get, device, palette, feeds: { live }, refreshHz: REFRESH_HZ },
      settings: () => ((wantsSettings.current = true), settings),
      writeSetting: () => Promise.reject(new Error('Grafana only reads. Change it in Tapline.')),
    }),
    [live, device, settings],
  );
}

export function WidgetPanel(panel: PanelProps<WidgetOptions>): ReactElement {
  const { options, replaceVariables, data } = panel;
  const { proxyUrl = '', device = '' } = originOf(data.series) ?? {};
  const around = useSurroundings(proxyUrl, device, panel);
  const { data: files, error } = useLoad(
    proxyUrl,
    async () => (device ? around.get<WidgetList>('widgets') : undefined),
    PAUSE_MS.files,
  );
  const file = files?.find(({ name }) => name === options.widget);
  const properties = parseProperties(options.properties);
  const lines = replaceVariables(options.channels ?? '', undefined, (values: unknown) =>
    [values].flat().join('\n'),
  ).split('\n');
  const keys = lines.flatMap((line) => (line.trim() ? `${device}/${line.trim()}` : []));

  function obstacle(): string | undefined {
    if (!device) return NO_DEVICE;
    if (!files) return error?.message ?? 'Loading…';
    if (!properties) return 'Properties must be a JSON object, such as {"decimals": 1}.';
    return file ? file.problem : `Tapline has no widget ${options.widget}.`;
  }
  return (
    <Frame {...panel} note={obstacle()}>
      {file && properties && (
        <WidgetView
          url={location.origin + proxied(proxyUrl, `widgets/${file.name}`, { stamp: file.stamp })}
          cells={[{ inputs: { [FIRST_SLOT]: keys }, properties }]}
          {...{ around, startWorker }}
        />
      )}
    </Frame>
  );
}
