import type { Item } from '../../model/records.ts';
import { type CallerSettings, type Dialect, hex } from './dialect.ts';

const LABELS: Record<string, string> = { start: 'START', restart: 'RE-START', stop: 'STOP', ack: 'ACK', nack: 'NACK' };
const NOISE_SECONDS = 200e-9;

interface State {
  /** With `only_addresses`, a start that waits to see whom it is for. */
  heldStart?: Item;
  isWanted: boolean;
}

function labelOf({ type, fields }: Item): string {
  if (!fields) return LABELS[type];
  return hex(type === 'address' ? 2 * Number(fields.address) + Number(fields.read) : Number(fields.value), 0);
}

/** The hidden field `only_addresses` is our own: it spares a sensor's script the rest of a busy bus. */
export function i2c(settings: CallerSettings): Dialect<State> {
  const addresses = settings
    .text('only_addresses')
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(Number);
  const spikeFilter = settings.flag('en_noise_flter') ? NOISE_SECONDS : 0;
  return {
    kernel: 'i2c',
    instances: [{ scl: settings.number('ch_scl', 0), sda: settings.number('ch_sda', 1), spike_filter: spikeFilter }],
    initialState: { isWanted: addresses.length === 0 },
    translate(item, _, state, say) {
      const pass = (passed: Item): void => say(passed.channel, passed.start, passed.end, labelOf(passed));
      if (addresses.length === 0) return pass(item);
      if (!state.isWanted && (item.type === 'start' || item.type === 'restart')) state.heldStart = item;
      else if (!state.isWanted && item.type === 'address' && addresses.includes(Number(item.fields!.address))) {
        state.isWanted = true;
        pass(state.heldStart!);
      }
      if (state.isWanted) pass(item);
      if (item.type === 'stop') state.isWanted = false;
    },
  };
}
