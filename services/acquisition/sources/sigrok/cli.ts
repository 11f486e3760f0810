import { spawn } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { TaplineError } from '../../../../lib/model/errors.ts';

const MAX_ERROR_CHARACTERS = 2000;

/** Runs sigrok-cli and yields what it writes. It throws if that fails, or writes nothing for `quietMs`. */
export async function* runSigrok(parameters: string[], quietMs: number, signal: AbortSignal): AsyncGenerator<Buffer> {
  // Its standard input stays an open pipe, since --continuous stops as soon as that can be read.
  const child = spawn(process.env.TAPLINE_SIGROK_CLI || 'sigrok-cli', parameters, { detached: true });
  let [complaint, isSilent] = ['', false];
  child.stdin.on('error', () => {});
  child.stderr.on('data', (text) => (complaint = `${complaint}${text}`.slice(-MAX_ERROR_CHARACTERS)));
  const ended = new Promise<number | string | null>((resolve) =>
    child.on('error', () => resolve('missing')).on('close', (code, killedBy) => resolve(code ?? killedBy)),
  );
  const watchdog = setTimeout(() => (isSilent = child.kill('SIGKILL')), quietMs);
  const stop = (): void => {
    child.stdin.end('\n');
    setTimeout(() => child.kill('SIGKILL'), 1000).unref();
  };
  signal.addEventListener('abort', stop);
  try {
    signal.throwIfAborted();
    for await (const piece of child.stdout) {
      watchdog.refresh();
      yield piece;
    }
    const how = await ended;
    if (how === 'missing')
      throw new TaplineError('sigrok-cli is not installed. Install it, or set TAPLINE_SIGROK_CLI to its path.');
    if (isSilent) throw new TaplineError(`sigrok-cli sent nothing for ${quietMs / 1000} s. Check the analyzer.`);
    if (how !== 0 || /continuous sampling/.test(complaint))
      throw new TaplineError(
        `sigrok-cli failed: ${complaint.trim().split('\n').slice(-2).join(' ') || `it ended with ${how}.`}`,
      );
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener('abort', stop);
    child.kill('SIGKILL');
    await ended;
  }
}

export function askSigrok(parameters: string[], signal: AbortSignal): Promise<Buffer> {
  return buffer(runSigrok(parameters, 30_000, signal));
}

export interface SigrokDevice {
  /** What goes after -d. */
  driver: string;
  description: string;
  channels: string[];
}

export async function scanSigrok(driver: string | undefined, signal: AbortSignal): Promise<SigrokDevice[]> {
  const text = String(await askSigrok([...(driver ? ['-d', driver] : []), '--scan'], signal));
  return Array.from(text.matchAll(/^(\S+) - (.*) with \d+ channels?: (.*)$/gm), ([, name, description, channels]) => ({
    driver: name,
    description,
    channels: channels.trim().split(' '),
  }));
}
