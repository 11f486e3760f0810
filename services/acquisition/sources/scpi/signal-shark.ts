import { listOf, TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import type {
  Connection,
  HardwarePlugin,
  Reading,
  SettingDeclaration,
  SettingValue,
} from '../../../../lib/sdk/hardware.d.ts';
import { log } from '../../../../lib/service/log.ts';
import { parseAddress, ScpiClient, ScpiRefusal } from './client.ts';
import { COMMANDS, type Commands, TRACES } from './commands.ts';

const POLL_MS = 500;

const NUMBERS = {
  center: { type: 'float', unit: 'Hz', si: true, min: 0, description: 'The centre frequency' },
  span: { type: 'float', unit: 'Hz', si: true, min: 0, description: 'The width of the spectrum' },
  rbw: { type: 'float', unit: 'Hz', si: true, min: 0, description: 'The resolution bandwidth' },
  measurement_time: { type: 'float', unit: 's', si: true, min: 0, description: 'The time for one scan' },
  attenuator: { type: 'float', unit: 'dB', min: 0, description: 'The input attenuator' },
  reference_level: { type: 'float', unit: 'dBm', description: "The top of the instrument's display" },
  level_range: { type: 'float', unit: 'dB', min: 0, description: "The height of the instrument's display" },
} satisfies Record<string, SettingDeclaration>;
type NumberName = keyof typeof NUMBERS;

/** A Narda SignalShark spectrum analyzer: its level meter is a scalar channel, and each trace a vector channel. */
export const signalShark: HardwarePlugin = {
  settings: {
    ...NUMBERS,
    traces: { type: 'array', value: ['RMS'], description: `Any of ${TRACES.join(', ')}` },
    timeout: {
      type: 'float',
      unit: 's',
      min: 0.1,
      max: 12,
      value: 5,
      description: 'How long to wait for a reply; used from the next connection',
    },
    commands: {
      type: 'array',
      protected: true,
      description: 'Pairs of a name and the SCPI command to send for it; used from the next connection',
    },
  },
  operations: { reset: "Send *RST, which restores the instrument's defaults" },
  connect: (connection) => connectSignalShark(connection, connection.argument),
};

export async function connectSignalShark(connection: Connection, address: string): Promise<void> {
  const commands = commandsOf(connection.get<SettingValue[]>('commands'));
  const client = await ScpiClient.connect(parseAddress(address), 1000 * connection.get('timeout'));
  connection.signal.addEventListener('abort', () => client.close());
  const identity = await client.query('*IDN?');
  const shark = new SignalShark(client, commands, identity);
  const setUp = async (): Promise<void> => connection.report(await shark.setUp());
  await setUp();

  for (const name of Object.keys(NUMBERS) as NumberName[]) {
    connection.bind(name, {
      write: (value) => shark.write(name, value),
      read: () => shark.read(name),
      readBack: shark.isReadable(name),
    });
  }
  connection.bind<SettingValue[]>('traces', {
    write: (traces) => shark.enableTraces(traces),
    read: () => shark.readTraces(),
    readBack: true,
  });
  connection.bind<SettingValue[]>('commands', { write: commandsOf });
  connection.operation('reset', () => client.command('*RST').then(setUp));
  connection.offerScpi({
    commands,
    query: (text) => client.checkedQuery(text, identity),
    // The reply to a query would be taken for that of the next one.
    command: (text) => (/^[^'"]*\?/.test(text) ? client.checkedQuery(text, identity) : client.command(text)),
  });
  connection.poll(POLL_MS, async () => {
    const readings = await shark.newReadings();
    if (readings.length > 0) connection.plot(...readings);
  });
}

function commandsOf(overrides: SettingValue[]): Commands {
  const isOverride = (pair: SettingValue): pair is [string, string] =>
    Array.isArray(pair) && Object.hasOwn(COMMANDS, String(pair[0])) && typeof pair[1] === 'string';
  if (!overrides.every(isOverride))
    throw new UsageError(`Give pairs such as ["run", "RUN:CONT"], for any of: ${listOf(Object.keys(COMMANDS))}.`);
  return { ...COMMANDS, ...Object.fromEntries(overrides) };
}

class SignalShark {
  private readonly readable = new Set<string>();
  private readonly scans = new Map<string, number>();
  private traces: string[] = [];
  private unit = 'dBm';
  private hasLevelMeter = false;

  constructor(
    private readonly client: ScpiClient,
    private readonly commands: Commands,
    private readonly identity: string,
  ) {}

  /** Adds the task and the level view where they are missing. Returns the settings that the instrument would tell. */
  async setUp(): Promise<Record<string, SettingValue>> {
    const { client, commands } = this;
    await client.takeErrors();
    if (!(await this.isAccepted(commands.selectTask))) {
      await this.ask(commands.addTask);
      await client.command(commands.selectTask);
    }
    if ((await this.ask(commands.updateLevel)) === undefined) await this.ask(commands.addLevelView);
    this.hasLevelMeter = (await this.ask(commands.updateLevel)) !== undefined;
    if (!this.hasLevelMeter)
      log(
        'warning',
        `${this.identity} does not answer ${commands.updateLevel}, so it has no level channel. See its setting commands.`,
      );
    await this.isAccepted(commands.run);
    this.unit = (await this.ask(commands.unit))?.replace(/['"]/g, '') ?? this.unit;
    const values: Record<string, SettingValue> = { traces: await this.readTraces() };
    for (const name of Object.keys(NUMBERS) as NumberName[]) {
      const value = parseFloat((await this.ask(`${commands[name]}?`)) ?? '');
      if (!Number.isFinite(value)) continue;
      values[name] = value;
      this.readable.add(name);
    }
    return values;
  }

  isReadable(name: NumberName): boolean {
    return this.readable.has(name);
  }

  write(name: NumberName, value: number): Promise<void> {
    return this.client.command(`${this.commands[name]} ${value}`);
  }

  async read(name: NumberName): Promise<number> {
    const value = parseFloat((await this.ask(`${this.commands[name]}?`)) ?? '');
    if (!Number.isFinite(value))
      throw new TaplineError(`The instrument does not answer ${this.commands[name]}?. See its setting commands.`);
    return value;
  }

  async enableTraces(wanted: SettingValue[]): Promise<void> {
    const unknown = wanted.find((trace) => !TRACES.includes(trace as string));
    if (unknown !== undefined) throw new UsageError(`There is no trace "${unknown}". Choose from: ${listOf(TRACES)}.`);
    const changes = [
      ...wanted.filter((trace) => !this.traces.includes(trace as string)).map((trace) => `${trace},ON`),
      ...this.traces.filter((trace) => !wanted.includes(trace)).map((trace) => `${trace},OFF`),
    ];
    for (const change of changes) await this.client.command(`${this.commands.enableTrace} ${change}`);
    this.traces = wanted as string[];
  }

  async readTraces(): Promise<string[]> {
    const listed = (await this.ask(this.commands.listTraces))?.toUpperCase().split(/[\s,'"]+/);
    return (this.traces = listed
      ? TRACES.filter((trace) => listed.includes(trace.toUpperCase()))
      : this.traces.length > 0
        ? this.traces
        : ['RMS']);
  }

  /** What has been measured since the last call. */
  async newReadings(): Promise<Reading[]> {
    const { client, commands, unit } = this;
    const readings: Reading[] = [];
    if (this.hasLevelMeter && (await this.hasNewScan(commands.updateLevel)))
      readings.push({ title: 'Level', unit, value: (await this.numbers(commands.readLevel))[0] });
    if (await this.hasNewScan(commands.updateSpectrum)) {
      let axis: Reading['axis'];
      for (const title of this.traces) {
        const value = await this.numbers(`${commands.readTrace} ${title}`);
        readings.push({ title, unit, value, axis: (axis ??= await this.axisOf(value.length)) });
      }
    } else await client.checkErrors(commands.updateSpectrum);
    return readings;
  }

  /** A lower number than before means that the instrument has started over. */
  private async hasNewScan(query: string): Promise<boolean> {
    const [scan] = await this.numbers(query);
    if (scan < 0) throw new TaplineError(`The instrument answered ${query} with ${scan}, a failure.`);
    const isNew = scan > 0 && scan !== this.scans.get(query);
    this.scans.set(query, scan);
    return isNew;
  }

  private async axisOf(bins: number): Promise<Reading['axis']> {
    const [start, step] = [
      await this.ask(this.commands.firstFrequency),
      await this.ask(this.commands.frequencyStep),
    ].map(Number);
    if (Number.isFinite(start + step)) return { start, step, unit: 'Hz' };
    const [center, span] = [await this.read('center'), await this.read('span')];
    return { start: center - span / 2, step: span / Math.max(1, bins - 1), unit: 'Hz' };
  }

  private async numbers(query: string): Promise<number[]> {
    const reply = await this.client.query(query);
    const numbers = reply.split(',').map(parseFloat);
    if (!numbers.every(Number.isFinite))
      throw new TaplineError(`The instrument answered ${query} with "${reply.slice(0, 60)}", not with numbers.`);
    return numbers;
  }

  private ask(query: string): Promise<string | undefined> {
    return this.client.tryQuery(query, this.identity);
  }

  private isAccepted(command: string): Promise<boolean> {
    return this.client.command(command).then(
      () => true,
      (error) => (error instanceof ScpiRefusal ? false : Promise.reject(error)),
    );
  }
}
