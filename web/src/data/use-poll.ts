import { useCallback, useEffect, useRef, useState } from 'react';
import { type GatewayError, get, type Query } from './gateway.ts';
import { repeat } from './repeat.ts';

export interface Polled<Answer> {
  /** The last answer, which stays while later requests fail. */
  data?: Answer;
  error?: GatewayError;
  refresh(): void;
}

/** Loads now and then after each pause. Another `key` forgets the answer and starts again. */
export function useLoad<Answer>(
  key: string,
  load: (signal: AbortSignal) => Promise<Answer>,
  pauseMs: number | ((last: Answer | undefined) => number),
): Polled<Answer> {
  const [state, setState] = useState<{ key: string; data?: Answer; error?: GatewayError }>({ key });
  const latest = useRef({ load, pauseMs, wake: () => {} });
  Object.assign(latest.current, { load, pauseMs });
  useEffect(() => {
    const stopping = new AbortController();
    const { signal } = stopping;
    let last: Answer | undefined;
    const task = (): Promise<unknown> =>
      latest.current.load(signal).then(
        (data) => signal.aborted || setState({ key, data: (last = data) }),
        (error) => signal.aborted || setState((old) => ({ key, data: old.key === key ? old.data : undefined, error })),
      );
    const pause = ({ pauseMs: wanted } = latest.current): number =>
      typeof wanted === 'number' ? wanted : wanted(last);
    latest.current.wake = repeat(task, pause, signal);
    return () => stopping.abort();
  }, [key]);
  return { ...(state.key === key && state), refresh: useCallback(() => latest.current.wake(), []) };
}

export function usePoll<Answer>(path: string, query: Query, pauseMs: number): Polled<Answer> {
  return useLoad(JSON.stringify([path, query]), (signal) => get<Answer>(path, query, signal), pauseMs);
}
