/** Runs a task again and again until the signal aborts. The function returned cuts the pause short. */
export function repeat(task: () => Promise<unknown>, pauseMs: () => number, signal: AbortSignal): () => void {
  let isDue = false;
  let wake = (): void => {};
  signal.addEventListener('abort', () => wake());
  void (async (): Promise<void> => {
    while (!signal.aborted) {
      isDue = false;
      await task();
      if (isDue) continue;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, pauseMs() * (document.hidden ? 10 : 1));
        wake = () => (clearTimeout(timer), resolve());
      });
    }
  })();
  return () => ((isDue = true), wake());
}
