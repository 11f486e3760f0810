import { connectBus } from '../../lib/bus/bus.ts';
import { MAX_CHANNELS } from '../../lib/model/block.ts';
import { currentDecoders } from '../../lib/model/devices.ts';
import { TaplineError } from '../../lib/model/errors.ts';
import { parseSpeed } from '../../lib/model/fleet.ts';
import { sendLogsTo } from '../../lib/service/log.ts';
import { Feed } from '../../services/acquisition/feed.ts';
import { untilStored } from '../../services/acquisition/until-stored.ts';
import { CAPTURE_FLAGS, DECODER_FLAGS, sampleRateOf } from '../capture-flags.ts';
import type { Arguments, Command } from '../command.ts';
import { warn } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { stopSignal } from '../stack/signals.ts';

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    source: { value: 'SOURCE', help: 'file:PATH, or sim[:DECODER]' },
    ...DECODER_FLAGS,
    speed: { value: 'FACTOR|max', help: 'How fast to replay a file (1)' },
    wait: { help: 'Exit only when the records are stored' },
    'sample-rate': CAPTURE_FLAGS['sample-rate'],
    channels: CAPTURE_FLAGS.channels,
    ...STACK_FLAGS,
    nats: { value: 'URL', help: 'The bus, in place of --data' },
  },
  fromEnvironment: [...STACK_VARIABLES, 'nats'],
  examples: ['bench --source file:sensor.sr -P sht3x --speed max --wait', 'trial --source sim -P uart:baudrate=9600'],

  async run(given) {
    sendLogsTo((_, message) => warn(message));
    const feed = await Feed.open({
      name: given.operands[0],
      source: given.required('source', 'file:capture.sr'),
      sampleRate: sampleRateOf(given),
      channelCount: given.integer('channels', 1, MAX_CHANNELS),
      speed: parseSpeed('--speed', given.text('speed') ?? '1'),
      decoders: given.all('decoder'),
      triggers: given.all('trigger'),
      folder: '.',
    });
    const bus = await connectBus(await busAddress(given), 'tapline acquire');
    const signal = stopSignal();
    const { device, lastBlock, failure } = await feed.run(bus, { signal });
    if (currentDecoders(device).size === 0)
      warn(`${device.name} has no decoder, so it gave no records. Add one with -P.`);
    const failures = given.isSet('wait') && lastBlock > 0 ? await untilStored(bus, device, lastBlock, signal) : [];
    await bus.nats.close();
    for (const message of failures) warn(message);
    if (failure) throw failure;
    if (signal.aborted && !feed.source.isEndless)
      throw new TaplineError('Stopped early. What was sent so far is decoded and stored.');
    if (failures.length > 0) process.exitCode = 1;
  },
};

async function busAddress(given: Arguments): Promise<string> {
  if (given.text('nats')) return given.text('nats')!;
  const gateway = new Gateway(given);
  return gateway.stack?.nats ?? (await gateway.json<{ nats: string }>('/api/bus')).nats;
}
