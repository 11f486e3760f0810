import { setMaxListeners } from 'node:events';

/** Aborts at the first SIGINT, SIGTERM or SIGHUP, or when the supervisor is gone. A second SIGINT ends the process. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  let interruptedAt: number | undefined;
  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(event, () => stopping.abort());
  process.on('SIGINT', () => {
    // npm passes on the signal that the terminal has sent to both, so two at once are one.
    if (performance.now() - (interruptedAt ??= performance.now()) > 500) process.exit(130);
  });
  return stopping.signal;
}
