import { connectUplink, onceReachable, type Uplink } from '../../lib/bus/uplink.ts';
import type { BusAnswer } from '../../lib/model/api.ts';
import { MAX_CHANNELS } from '../../lib/model/block.ts';
import { currentDecoders } from '../../lib/model/devices.ts';
import { TaplineError } from '../../lib/model/errors.ts';
import { parseSpeed } from '../../lib/model/fleet.ts';
import { sendLogsTo } from '../../lib/service/log.ts';
import { loadTls, type Tls } from '../../lib/service/tls.ts';
import { DeviceHost } from '../../services/acquisition/host.ts';
import { openDriver } from '../../services/acquisition/open-driver.ts';
import { untilStored } from '../../services/acquisition/until-stored.ts';
import { DECODER_FLAGS, sampleRateOf } from '../capture-flags.ts';
import type { Arguments, Command } from '../command.ts';
import { warn } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { HOST_FLAGS, hostOptionsOf } from '../stack/host-flags.ts';
import { TLS_FLAGS, tlsFilesOf } from '../stack/service-flags.ts';
import { stopSignal } from '../stack/signals.ts';

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    source: {
      value: 'SOURCE',
      help: 'file:PATH, stdin, sim, fx2lafw[:PORT], sump:PORT, sigrok:DRIVER, scpi:HOST or hardware:PLUGIN',
    },
    ...DECODER_FLAGS,
    speed: { value: 'FACTOR|max', help: 'How fast to replay a file, or how busy a simulator is (1)' },
    tag: { value: 'WORD', help: 'A word to find it by; may be repeated' },
    wait: { help: 'Exit only when the records are stored' },
    'sample-rate': { value: 'HZ', help: 'The sample rate, such as 24M' },
    channels: { value: 'N', help: 'How many channels to capture (8)' },
    ...HOST_FLAGS,
    ...STACK_FLAGS,
    ...TLS_FLAGS,
    nats: { value: 'URL', help: 'The bus, in place of --data' },
  },
  fromEnvironment: [...STACK_VARIABLES, ...Object.keys({ ...HOST_FLAGS, ...TLS_FLAGS }), 'nats'],
  examples: ['bench --source file:sensor.sr -P sht3x --speed max --wait', 'trial --source sim -P uart:baudrate=9600'],

  async run(given) {
    sendLogsTo(({ message }) => warn(message));
    const { plugins, spool } = hostOptionsOf(given);
    const spec = {
      name: given.operands[0],
      source: given.required('source', 'file:capture.sr'),
      sampleRate: sampleRateOf(given),
      channelCount: given.integer('channels', 1, MAX_CHANNELS),
      speed: parseSpeed('--speed', given.text('speed') ?? '1'),
      decoders: given.all('decoder'),
      triggers: given.all('trigger'),
      tags: given.all('tag'),
      folder: '.',
    };
    const driver = await openDriver(spec, plugins);
    const [[address, tls], signal] = [await busAddress(given), stopSignal()];
    const connect = (): Promise<Uplink> => connectUplink(address, 'tapline acquire', tls);
    // A live source with a bus of its own naming starts anyway, and spools.
    const bus = driver.isLive && given.text('nats') ? onceReachable(connect, signal) : Promise.resolve(await connect());
    const { device, lastSequence, failure } = await new DeviceHost(spec, driver, { bus, signal, spool }).run();
    if (device?.channels.length && currentDecoders(device).size === 0 && !failure)
      warn(`${device.name} has no decoder, so only its samples are stored. Add one with -P.`);
    const failures =
      given.isSet('wait') && device && lastSequence > 0
        ? await untilStored(await bus, device, lastSequence, signal)
        : [];
    for (const message of failures) warn(message);
    if (failure) throw failure;
    if (signal.aborted && !driver.isLive)
      throw new TaplineError('Stopped early. What was sent so far is decoded and stored.');
    // A plugin may have left something open.
    process.exit(failures.length > 0 ? 1 : 0);
  },
};

async function busAddress(given: Arguments): Promise<[string, Tls]> {
  if (given.text('nats')) return [given.text('nats')!, loadTls(tlsFilesOf(given))];
  const gateway = new Gateway(given);
  return [gateway.stack?.nats ?? (await gateway.json<BusAnswer>('/api/bus')).nats, gateway.tls];
}
