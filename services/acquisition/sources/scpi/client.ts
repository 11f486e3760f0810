import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { codeOf, messageOf, TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import { Bell } from '../../../../lib/service/waiting.ts';

const DEFAULT_PORT = 5300;
const MAX_REPLY_CHARACTERS = 16 << 20;

export interface Address {
  host: string;
  port: number;
}

export function parseAddress(text: string): Address {
  const [, bracketed, plain, port = DEFAULT_PORT] = /^(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text) ?? [];
  if (!(bracketed ?? plain) || Number(port) > 65_535)
    throw new UsageError('Name the instrument as scpi:HOST or scpi:HOST:PORT.');
  return { host: bracketed ?? plain, port: Number(port) };
}

/** The instrument understood a command, and said no. The connection is still good. */
export class ScpiRefusal extends TaplineError {}

/** SCPI over raw TCP, one command at a time. After a timeout it is closed, since a late reply would answer the wrong query. */
export class ScpiClient {
  private readonly arrived = new Bell();
  private received = '';
  private failure: Error | undefined;

  private constructor(
    private readonly socket: Socket,
    private readonly name: string,
    private readonly timeoutMs: number,
  ) {
    socket.setEncoding('latin1').setNoDelay();
    socket.on('data', (text: string) => {
      if ((this.received += text).length > MAX_REPLY_CHARACTERS) this.close('sent a reply of more than 16 MB');
      if (text.includes('\n')) this.arrived.ring();
    });
    socket.on('error', (error) => this.close(`dropped the connection (${codeOf(error) ?? error.message})`));
    socket.on('close', () => this.close('closed the connection'));
  }

  static async connect({ host, port }: Address, timeoutMs: number): Promise<ScpiClient> {
    const socket = connect({ host, port });
    try {
      await once(socket, 'connect', { signal: AbortSignal.timeout(timeoutMs) });
    } catch (error) {
      socket.destroy();
      const cause = codeOf(error) === 'ABORT_ERR' ? 'no answer' : (codeOf(error) ?? messageOf(error));
      throw new TaplineError(
        `Cannot reach ${host}:${port} (${cause}). Check the address, and that remote control is on.`,
      );
    }
    return new ScpiClient(socket, `${host}:${port}`, timeoutMs);
  }

  /** Sends a command, and throws what it left in the error queue. */
  async command(text: string): Promise<void> {
    this.send(text);
    await this.checkErrors(text);
  }

  async query(text: string): Promise<string> {
    this.send(text);
    return this.reply(text);
  }

  /** For a query that may get no reply: `*IDN?` follows it, and marks the end. Undefined if none came. */
  async tryQuery(text: string, identity: string): Promise<string | undefined> {
    return this.checkedQuery(text, identity).catch((error) =>
      error instanceof ScpiRefusal ? undefined : Promise.reject(error),
    );
  }

  /** Throws what a query left in the error queue, with no wait for the reply that it then never gets. */
  async checkedQuery(text: string, identity: string): Promise<string> {
    if (/^\*IDN\?$/i.test(text.trim())) return this.query(text);
    this.send(text);
    const reply = await this.query('*IDN?');
    if (reply !== identity) await this.reply('*IDN?');
    await this.checkErrors(text);
    if (reply === identity) throw new ScpiRefusal(`${this.name} gave no reply to ${text}.`);
    return reply;
  }

  async checkErrors(after: string): Promise<void> {
    const errors = await this.takeErrors();
    if (errors.length > 0) throw new ScpiRefusal(`${this.name} answered ${after} with ${errors.join(', ')}.`);
  }

  /** Empties the error queue. */
  async takeErrors(): Promise<string[]> {
    const pairs = (await this.query('SYSTEM:ERROR:ALL?')).matchAll(/([+-]?\d+)\s*,\s*"((?:[^"]|"")*)"/g);
    return [...pairs].filter(([, code]) => Number(code) !== 0).map(([, code, text]) => `error ${code} (${text})`);
  }

  close(reason = 'was disconnected'): void {
    this.failure ??= new TaplineError(`${this.name} ${reason}.`);
    this.socket.destroy();
    this.arrived.ring();
  }

  private send(text: string): void {
    if (this.failure) throw this.failure;
    if (/[^ -~]/.test(text)) throw new UsageError('A SCPI command must be one line of printable ASCII.');
    this.socket.write(`${text}\r\n`);
  }

  private async reply(query: string): Promise<string> {
    if (!(await this.arrived.until(() => this.received.includes('\n') || this.failure, this.timeoutMs)))
      this.close(`did not answer ${query} within ${this.timeoutMs / 1000} s`);
    const end = this.received.indexOf('\n');
    if (end < 0) throw this.failure;
    const line = this.received.slice(0, end).trim();
    this.received = this.received.slice(end + 1);
    return line;
  }
}
