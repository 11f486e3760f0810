// What a script gets when it imports the form or loads the builder of `uart.js`, and has no such file beside it.
import { addComboBox, addCountBox, scriptWires } from '../../../lib/sdk/script.ts';
import { UartBuilder } from './builder.ts';

const [LINE_INVERTED, DATA_INVERTED] = [1, 2];

let line: UartBuilder;

export function on_draw_gui_decoder(): void {
  ScanaStudio.gui_add_ch_selector('ch', 'Line', 'UART');
  ScanaStudio.gui_add_baud_selector('baud', 'Baud rate', 9600);
  addCountBox('nbits', 'Data bits', 5, 16, 8);
  addComboBox('parity', 'Parity', ['None', 'Odd', 'Even']);
  addComboBox('stop', 'Stop bits', ['1', '1.5', '2']);
  addComboBox('order', 'Bit order', ['LSB first', 'MSB first']);
  addComboBox('invert', 'Inverted', ['Nothing', 'The whole line', 'The data only']);
}

const builder = {
  channel: 0,
  idle_level: 1,
  samples_per_bit: 0,

  /** Each setting is an index into the choices of that script's form. */
  config(...settings: unknown[]): void {
    const [channel, baudrate, bits, parity, stop, order, inversion] = settings.map(Number);
    line = new UartBuilder(scriptWires, channel, {
      baudrate,
      dataBits: bits + 5,
      parity: (['none', 'odd', 'even'] as const)[parity],
      stopBits: 1 + stop / 2,
      isMsbFirst: order === 1,
      isInverted: inversion === LINE_INVERTED,
      isDataInverted: inversion === DATA_INVERTED,
    });
    Object.assign(builder, {
      channel,
      idle_level: inversion === LINE_INVERTED ? 0 : 1,
      samples_per_bit: line.bitWidth,
    });
  },
  put_c: (code: number) => line.word(Number(code)),
  put_str: (text: string) => [...String(text)].forEach((character) => line.word(character.charCodeAt(0))),
  put_silence: (bitTimes: number) => line.hold(1, bitTimes),
  put_silence_samples: (samples: number) => line.hold(1, samples / line.bitWidth),
};

ScanaStudio.BuilderObject = builder;
