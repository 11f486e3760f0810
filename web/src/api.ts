/** Throws the gateway's own words if it refuses. */
export async function getJson<Answer>(path: string, signal: AbortSignal): Promise<Answer> {
  const response = await fetch(path, { signal }).catch(() => {
    throw new Error('Tapline cannot be reached.');
  });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

/** Runs a task again and again until the signal aborts, with a pause after each run. `onOutcome` hears its error, or ''. */
export async function repeat(
  task: () => Promise<void>,
  pauseMs: number,
  signal: AbortSignal,
  onOutcome: (problem: string) => void,
): Promise<void> {
  while (!signal.aborted) {
    const problem = await task().then(
      () => '',
      ({ message }: Error) => message,
    );
    if (!signal.aborted) onOutcome(problem);
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}
