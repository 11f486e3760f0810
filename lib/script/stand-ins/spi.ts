import { LimitError } from '../../model/errors.ts';
import type { FieldValue } from '../../model/records.ts';
import type { CallerSettings, Dialect } from './dialect.ts';

/** Dual and quad words follow a frame's plain ones, so a frame is held until it closes, up to this many words. */
const MAX_FRAME_WORDS = 1_000_000;

interface Word {
  start: number;
  end: number;
  lines: (FieldValue | undefined)[];
}

interface State {
  /** For each kernel instance: the open frame, if it began inside the capture, and the closed ones not yet passed on. */
  readers: { open?: Word[]; closed: Word[][] }[];
  frame: number;
}

export function spi(settings: CallerSettings): Dialect<State> {
  const [mosi, miso, clk, cs, io2, io3] = ['mosi', 'miso', 'clk', 'cs', 'io2', 'io3'].map((role, index) =>
    settings.number(`ch_${role}`, index),
  );
  const bits = settings.number('nbits', 6) + 2;
  const isLsbFirst = settings.number('bit_order', 0) === 1;
  const [ignoresCs, skipped] = [settings.flag('ignore_cs'), settings.number('opt', 0)];
  const bus = {
    clk,
    cs: ignoresCs ? undefined : cs,
    idle_timeout: ignoresCs ? settings.number('clk_timeout', 5e-6) : 0,
    cpol: settings.number('cpol', 0),
    cpha: settings.number('cpha', 0),
    bitorder: Number(isLsbFirst),
    cs_polarity: settings.number('cspol', 0),
    mark_transfers: true,
  };
  // The kernel reads two lines, so a dual word takes one more instance and a quad word two.
  const instances = [
    { ...bus, wordsize: bits, mosi: skipped === 1 ? undefined : mosi, miso: skipped === 2 ? undefined : miso },
  ];
  const wide: { channel: number; clocks: number; instances: number[] }[] = [];
  const readWide = (channel: number, pairs: number[][]): void => {
    const clocks = Math.ceil(bits / (2 * pairs.length));
    wide.push({
      channel,
      clocks,
      instances: pairs.map(([low, high]) => instances.push({ ...bus, wordsize: clocks, mosi: low, miso: high }) - 1),
    });
  };
  if (settings.flag('dual_io')) readWide(clk, [[mosi, miso]]);
  if (settings.flag('quad_io'))
    readWide(cs, [
      [mosi, miso],
      [io2, io3],
    ]);

  return {
    kernel: 'spi',
    instances,
    initialState: { readers: instances.map(() => ({ closed: [] })), frame: 0 },
    translate({ type, start, end, fields }, instance, state, say) {
      const sayWord = (channel: number, word: Word, clocks: number, value: bigint): void => {
        const period = (word.end - word.start) / clocks;
        const reach = Math.max(0, Math.floor((period - 2) / 2));
        say(channel, word.start - reach, word.end - period + reach, `${state.frame}:0x${value.toString(16)}`);
      };
      const sayPlain = (word: Word): void => {
        for (const [line, value] of word.lines.entries())
          if (value !== undefined) sayWord(line === 0 ? mosi : miso, word, bits, toBigInt(value));
      };

      const reader = state.readers[instance];
      if (type === 'select') reader.open = [];
      else if (reader.open && type === 'word') {
        const word = { start, end, lines: [fields!.mosi, fields!.miso] };
        if (wide.length === 0) sayPlain(word);
        else if (reader.open.push(word) > MAX_FRAME_WORDS)
          throw new LimitError(`an SPI frame passed the limit of ${MAX_FRAME_WORDS} words.`);
      } else if (reader.open) {
        reader.closed.push(reader.open);
        reader.open = undefined;
        if (state.readers.some(({ closed }) => closed.length === 0)) return;
        const frames = state.readers.map(({ closed }) => closed.shift()!);
        frames[0].forEach(sayPlain);
        for (const { channel, clocks, instances: parts } of wide) {
          for (const [index, word] of frames[parts[0]].entries()) {
            sayWord(
              channel,
              word,
              clocks,
              interleave(
                parts.flatMap((part) => frames[part][index].lines.map(toBigInt)),
                clocks,
              ),
            );
          }
        }
        state.frame++;
      }
    },
  };
}

function toBigInt(value: FieldValue | undefined): bigint {
  return BigInt(value as number | string);
}

/** Each clock gives one bit of every line, the first line's being the lowest. */
function interleave(lines: bigint[], clocks: number): bigint {
  let word = 0n;
  for (let clock = 0; clock < clocks; clock++) {
    for (const [place, line] of lines.entries())
      word |= ((line >> BigInt(clock)) & 1n) << BigInt(clock * lines.length + place);
  }
  return word;
}
