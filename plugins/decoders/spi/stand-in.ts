// What a script gets when it loads the builder of `spi.js`, and has no such file beside it.
import { scriptWires } from '../../../lib/sdk/script.ts';
import { SpiBuilder, type SpiFormat } from './builder.ts';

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
