import { condition } from './condition.ts';

export type Level = 'info' | 'warning' | 'error';

/** What a message is about, for those who search logs. */
export interface Topic {
  device?: string;
  decoder?: string;
}

export interface LogEntry extends Topic {
  level: Level;
  message: string;
}

/** What a supervised service tells `tapline up`. */
export type Report = { ready: true; url?: string } | { failed: string } | LogEntry;

/** A message that comes again within this time is dropped, so that a retry loop cannot flood the log. */
const REPEAT_MS = 30_000;
const loggedAt = new Map<string, number>();
let sink = (entry: LogEntry): void => writeJsonLog(entry, condition.service, process.pid);

export function writeJsonLog({ level, ...rest }: LogEntry, service: string, pid: number | undefined): void {
  process.stderr.write(`${JSON.stringify({ time: new Date(), level, service, pid, ...rest })}\n`);
}

/** By default each message is a line of JSON on standard error. */
export function sendLogsTo(destination: typeof sink): void {
  sink = destination;
}

export function log(level: Level, message: string, topic?: Topic): void {
  if (performance.now() < (loggedAt.get(message) ?? -Infinity) + REPEAT_MS) return;
  if (loggedAt.size > 1000) loggedAt.clear();
  loggedAt.set(message, performance.now());
  sink({ level, message, ...topic });
}
