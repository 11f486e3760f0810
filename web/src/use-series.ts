import { useEffect, useState } from 'react';
import type { LiveMessage, SeriesAnswer, SeriesInfo } from '../../lib/model/api.ts';
import { getJson, repeat } from './api.ts';
import { LiveSeries } from './series.ts';

const BUCKETS = 2000;
/** History is read again this often, which also drops what has left the range. */
const RELOAD_MS = 60_000;
const REDRAW_MS = 100;

/** A device's VACs over a range that ends now, such as `-1h`. Undefined until history has answered. */
export function useSeries(device: string, range: string): { series: SeriesInfo[] | undefined; problem: string } {
  const [series, setSeries] = useState<SeriesInfo[]>();
  const [problem, setProblem] = useState('');
  useEffect(() => {
    const mounted = new AbortController();
    const { signal } = mounted;
    const show = (all: SeriesInfo[]): void => (setProblem(''), setSeries([...all]));
    void repeat(() => follow(`/api/devices/${device}`, range, signal, show), 500, signal, setProblem);
    return () => mounted.abort();
  }, [device, range]);
  return { series, problem };
}

/** Shows history, then live points, until it is time to read history again. */
async function follow(
  path: string,
  range: string,
  signal: AbortSignal,
  show: (all: SeriesInfo[]) => void,
): Promise<void> {
  const answer = await getJson<SeriesAnswer>(`${path}/series?from=${range}&buckets=${BUCKETS}`, signal);
  const live = new LiveSeries(answer, BUCKETS);
  show(live.all);
  const socket = new WebSocket(
    `${location.origin.replace('http', 'ws')}${path}/live?kind=point,gap&after=${answer.position}`,
  );
  const reloadAt = performance.now() + RELOAD_MS;
  let hasNews = false;
  socket.onmessage = ({ data }): void => {
    const { records = [] }: Partial<LiveMessage> = JSON.parse(data);
    for (const record of records) live.add(record);
    hasNews ||= records.length > 0;
  };
  while (!signal.aborted && socket.readyState <= WebSocket.OPEN && !live.isStale && performance.now() < reloadAt) {
    await new Promise((resolve) => setTimeout(resolve, REDRAW_MS));
    if (hasNews && !signal.aborted) show(live.all);
    hasNews = false;
  }
  socket.close();
}
