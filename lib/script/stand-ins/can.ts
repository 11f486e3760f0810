import type { Item } from '../../model/records.ts';
import { type CallerSettings, type Dialect, hex } from './dialect.ts';

const FD_LENGTHS = [12, 16, 20, 24, 32, 48, 64];

interface State {
  /** The parts of the current frame, by name. A label can depend on an earlier part. */
  parts: Record<string, Item>;
}

/** `format` is 0 for hex, 1 for binary in groups of four, 2 for decimal. */
function formatted(value: number, bits: number, format: number): string {
  if (format === 1)
    return `0b${value
      .toString(2)
      .padStart(bits, '0')
      .replace(/.{1,4}/g, '$& ')}`;
  return format === 2 ? String(value) : hex(value, bits);
}

export function can(settings: CallerSettings): Dialect<State> {
  const id = (value: number, bits: number): string => formatted(value, bits, settings.number('id_format', 0));
  const data = (value: number, bits: number): string => formatted(value, bits, settings.number('data_format', 0));
  const nominal = settings.number('rate', 125e3);

  function labelOf(name: string, value: number, expected: unknown, seen: (part: string) => number): string | undefined {
    const [isExtended, isFd] = [seen('ide') === 1, seen('fdf') === 1];
    switch (name) {
      case 'sof':
        return 'Start Of Frame';
      case 'base_id':
        return `Base ID = ${id(value, 11)}`;
      case 'ide':
        return `IDE = ${value}`;
      case 'extended_id':
        return `Full Extended ID = ${id(seen('base_id') * 2 ** 18 + value, 29)} (${id(seen('base_id'), 11)} + ${id(value, 18)})`;
      case 'fdf':
        return isFd ? 'EDL = 1' : isExtended ? 'R1 = 0' : 'R0 = 0';
      case 'reserved':
        return isFd ? 'R0' : `R0 = ${value}`;
      case 'brs':
        return value ? 'BRS = 1 (Switching bit rate)' : 'BRS = 0 (No bitrate switch)';
      case 'esi':
        return `ESI = ${value}`;
      case 'dlc':
        return isFd ? `DLC = ${value}, Data length = ${FD_LENGTHS[value - 9] ?? value}` : `DLC = ${value}`;
      case 'data':
        return `DATA = ${data(value, 8)}`;
      case 'stuff_count': {
        const gray = value >> 1;
        const parityHolds = [...value.toString(2)].filter((bit) => bit === '1').length % 2 === 0;
        const countHolds = expected === undefined || Number(expected) >> 1 === gray;
        return `SBC = ${gray ^ (gray >> 1) ^ (gray >> 2)}, ${countHolds ? 'OK' : 'Error'}, Parity ${parityHolds ? 'OK' : 'Error'}`;
      }
      case 'crc': {
        const bits = !isFd ? 15 : seen('dlc') <= 10 ? 17 : 21;
        return `CRC = ${data(value, bits)}${expected === undefined ? ' OK!' : `, should be ${hex(Number(expected), 0)}`}`;
      }
      case 'crc_delimiter':
        return value ? 'CRC Delimiter' : 'CRC Delimiter missing';
      case 'ack':
        return value ? 'No Acknowledge' : 'Acknowledge';
      case 'ack_delimiter':
        return value ? 'Acknowledge Delimiter' : 'ACK Delimiter missing';
      case 'eof':
        return expected === undefined ? 'End of Frame' : 'EOF missing';
    }
  }

  return {
    kernel: 'can',
    instances: [
      {
        can_rx: settings.number('ch', 0),
        nominal_bitrate: nominal,
        fast_bitrate: Math.max(nominal, settings.number('rate_fd', 2e6)),
        parts: true,
      },
    ],
    initialState: { parts: {} },
    translate(item, _, state, say) {
      const tell = (part: Item, label: string | undefined): void =>
        void (label && say(part.channel, part.start, part.end, label));
      const { name, value, expected, reason } = item.fields ?? {};
      if (reason === 'stuff error' || reason === 'error frame')
        tell(
          { ...item, start: Math.max(item.start, ...Object.values(state.parts).map(({ end }) => end)) },
          'Stuffing error',
        );
      if (item.type !== 'part') return;
      if (name === 'sof') state.parts = {};
      const { parts } = state;
      parts[String(name)] = item;
      const seen = (part: string): number => Number(parts[part]?.fields!.value);

      // What these two bits mean is told by the bit after them.
      if (name === 'ide' && value === 1) tell(parts.rtr_or_srr, 'SRR');
      if (name === 'fdf' && parts.rtr) tell(parts.rtr, `${value ? 'R1' : 'RTR'} = ${seen('rtr')}`);
      else if (name === 'fdf') {
        tell(parts.rtr_or_srr, value ? 'R1' : 'RTR');
        tell(parts.ide, 'IDE = 0');
      }
      if (name !== 'ide' || value === 1) tell(item, labelOf(String(name), Number(value), expected, seen));
    },
  };
}
