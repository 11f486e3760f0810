import { useEffect, useState } from 'react';
import type { DeviceInfo } from '../../../lib/model/api.ts';
import { parseQuantity } from '../../../lib/model/units.ts';
import { get } from '../data/gateway.ts';
import { noteInAddress } from '../data/route.ts';
import { useStore } from '../data/store.ts';
import { showMoment } from '../timeline/seek.ts';
import { Timeline } from '../timeline/timeline.ts';
import { formatInstant, instantIn, parseInstant } from '../timeline/view.ts';
import { palette } from '../ui/theme.ts';

/** A browser refuses more frequent changes of the address. */
const ADDRESS_MS = 300;

/** A device's timeline, whose view is read from the address and kept there. */
export function useTimeline(device: DeviceInfo, query: URLSearchParams): Timeline {
  const colors = useStore(palette);
  const [timeline] = useState(() => new Timeline(get, device, colors));
  useEffect(() => timeline.update(device, colors), [device, colors]);

  useEffect(() => {
    const { navigator } = timeline;
    const stopping = new AbortController();
    const [at, seconds] = [parseInstant(query.get('at')), parseQuantity(query.get('span') ?? '', 's')];
    const spanUs = seconds && seconds > 0 ? seconds * 1e6 : undefined;
    if (at) navigator.show(at, spanUs ?? 1e6);
    else navigator.follow(spanUs ?? (device.channels.length > 0 ? 10e6 : 60e6));
    for (const [index, name] of ['a', 'b'].entries()) timeline.setCursor(index, parseInstant(query.get(name)));
    if (at && !spanUs) void showMoment(timeline, at.us, undefined, false).catch(() => {});

    // A file is still arriving when its page opens, so the view grows with it until the user moves it.
    let fitted = !at && (query.get('span') === 'all' || (!spanUs && device.state === 'offline')) && navigator.target;
    timeline.start(stopping.signal, () => {
      if (!fitted || (navigator.isLive ? navigator.target.spanUs !== fitted.spanUs : navigator.target !== fitted))
        return;
      navigator.fit(false);
      fitted = navigator.target;
    });

    const noting = setInterval(() => {
      const [{ target, isLive }, [a, b]] = [
        navigator,
        timeline.cursors.map((cursor) => cursor && formatInstant(cursor)),
      ];
      const span = `${Number((target.spanUs / 1e6).toPrecision(6))}s`;
      if (timeline.snapshot && location.hash.startsWith(`#/device/${device.name}`))
        noteInAddress({ at: isLive ? undefined : formatInstant(instantIn(target, 0.5)), span, a, b });
    }, ADDRESS_MS);
    return () => (stopping.abort(), clearInterval(noting));
  }, [query]);
  return timeline;
}
