/** A value that wanders around `centre` by up to `swing`, for demo traffic. */
export function drift(seconds: number, centre: number, swing: number, periodSeconds = 120): number {
  const phase = (2 * Math.PI * seconds) / periodSeconds;
  return centre + swing * (0.7 * Math.sin(phase) + 0.25 * Math.sin(3.7 * phase + 1) + 0.05 * Math.sin(23.3 * phase));
}

/** Gives a function that is true once in 97 calls, for a demo's occasional fault. */
export function occasionally(): () => boolean {
  let count = 0;
  return () => ++count % 97 === 0;
}
