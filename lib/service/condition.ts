/** How this process is doing. Its lease, its probes and its metrics all tell it. */
export const condition = {
  service: '',
  /** Where its probes are served. */
  monitor: '',
  restarts: 0,
  isReady: false,
  /** What keeps it from its work, by the part that says so. */
  problems: new Map<string, string>(),
};

export function problemOfProcess(): string {
  return [...condition.problems.values()].join(' ');
}
