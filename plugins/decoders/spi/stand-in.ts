// What a script gets when it imports the form or loads the builder of `spi.js`, and has no such file beside it.
import { addComboBox, addCountBox, scriptWires } from '../../../lib/sdk/script.ts';
import { SpiBuilder, type SpiFormat } from './builder.ts';

const QUAD_CHANNELS = 6;

let format: SpiFormat;
let bus: SpiBuilder;
/** The channels of IO0 to IO3, as places in `format.data`. */
let widePlaces: number[] = [];

/** Sends a word over several lines at once, the first line carrying the lowest bit of each group. */
function putWide(word: number, lines: number): void {
  const clocks = Math.ceil(format.wordSize! / lines);
  for (let clock = 0; clock < clocks; clock++) {
    const group = Math.floor(word / 2 ** (lines * (format.isLsbFirst ? clock : clocks - 1 - clock)));
    const levels: number[] = [];
    for (let line = 0; line < lines; line++) levels[widePlaces[line] ?? line] = (group >> line) & 1;
    bus.cycle(levels);
  }
}

export function on_draw_gui_decoder(): void {
  for (const line of ['MOSI', 'MISO', 'CLK', 'CS'])
    ScanaStudio.gui_add_ch_selector(`ch_${line.toLowerCase()}`, line, line);
  addComboBox('bit_order', 'Bit order', ['MSB first', 'LSB first']);
  addComboBox('cpol', 'Clock at rest', ['Low', 'High']);
  addComboBox('cpha', 'Sampling edge', ['First', 'Second']);
  addCountBox('nbits', 'Word size', 2, 64, 8);
  addComboBox('cspol', 'CS is active', ['Low', 'High']);
  addComboBox('opt', 'Lines to read', ['Both', 'MISO only', 'MOSI only']);
  ScanaStudio.gui_add_check_box('ignore_cs', 'End frames at pauses of the clock, not by CS', false);
  ScanaStudio.gui_add_engineering_form_input_box('clk_timeout', 'Shortest pause', 1e-9, 10, 5e-6, 's');
  ScanaStudio.gui_add_check_box('dual_io', 'Read dual words too', false);
  if (ScanaStudio.get_device_channels_count() < QUAD_CHANNELS) return;
  ScanaStudio.gui_add_check_box('quad_io', 'Read quad words too', false);
  ScanaStudio.gui_add_ch_selector('ch_io2', 'IO2', '');
  ScanaStudio.gui_add_ch_selector('ch_io3', 'IO3', '');
}

ScanaStudio.BuilderObject = {
  config(...settings: unknown[]): void {
    const [mosi, miso, clk, cs, order, cpol, cpha, bits, csPolarity, , clockHz] = settings.map(Number);
    format = {
      clk,
      cs,
      data: [mosi, miso],
      cpol,
      cpha,
      wordSize: bits + 2,
      isLsbFirst: order === 1,
      isCsActiveHigh: csPolarity === 1,
      clockHz,
    };
    bus = new SpiBuilder(scriptWires, format);
  },
  config_multi_io(io0: number, io1: number, io2: number, io3: number, isQuad: unknown): void {
    widePlaces = (isQuad ? [io0, io1, io2, io3] : [io0, io1]).map((channel) => {
      if (format.data.includes(channel)) return format.data.indexOf(channel);
      scriptWires.hold(
        channel,
        0,
        ScanaStudio.builder_get_samples_acc(format.clk) - ScanaStudio.builder_get_samples_acc(channel),
      );
      return format.data.push(channel) - 1;
    });
  },
  put_start: () => bus.select(true),
  put_stop: () => bus.select(false),
  put_word: (mosi: number, miso: number) => bus.word(Number(mosi), Number(miso)),
  put_word_dual: (word: number) => putWide(word, 2),
  put_word_quad: (word: number) => putWide(word, 4),
  put_silence: (seconds: number) => bus.pause(seconds * scriptWires.sampleRate),
};
