import { type CallerSettings, type Dialect, hex } from './dialect.ts';

const [ODD, LINE_INVERTED, DATA_INVERTED] = [1, 1, 2];

export function uart(settings: CallerSettings): Dialect<null> {
  const baudrate = settings.number('baud', 9600);
  const dataBits = settings.number('nbits', 3) + 5;
  const parity = settings.number('parity', 0);
  const stopBits = 1 + settings.number('stop', 0) / 2;
  const inversion = settings.number('invert', 0);
  const bitWidth = settings.sampleRate / baudrate;
  const margin = Math.floor(bitWidth / 20) + 1;
  const options = {
    baudrate,
    data_bits: dataBits,
    parity,
    stop_bits: 2 * stopBits,
    bit_order: settings.number('order', 0),
  };

  return {
    kernel: 'uart',
    instances: [{ ...options, rx: settings.number('ch', 0), invert_rx: inversion === LINE_INVERTED }],
    initialState: null,
    translate({ type, channel, start, fields }, _, __, say) {
      if (type !== 'data') return;
      const span = (bits: number, label: string): void => {
        say(channel, start + margin, start + bits * bitWidth - margin, label);
        start += bits * bitWidth;
      };
      const isDataInverted = inversion === DATA_INVERTED;
      // The parity bit is inverted along with the data, which changes the count of ones if the two are odd in number.
      const hasParityError = Boolean(fields!.parity_error) !== (isDataInverted && dataBits % 2 === 0);
      span(1, 'Start');
      span(dataBits, hex(Number(fields!.value) ^ (isDataInverted ? 2 ** dataBits - 1 : 0), dataBits));
      if (parity > 0) span(1, hasParityError ? `Parity ERROR, expecting (${parity === ODD ? 0 : 1})` : 'Parity OK');
      span(stopBits, fields!.frame_error ? 'Stop bit Missing!' : 'Stop');
    },
  };
}
