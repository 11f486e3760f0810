import { type Block, type CaptureFormat, levelAt } from '../../model/block.ts';
import { formatQuantity } from '../../model/units.ts';

const UNITS = ['s', 'ms', 'us', 'ns', 'ps', 'fs'];

/** The coarsest power of ten that holds the period exactly, or else to a hundredth of a sample. */
function tickExponent(sampleRate: number): number {
  let exponent = 0;
  while (10 ** exponent % sampleRate !== 0 && 10 ** exponent < 100 * sampleRate) exponent++;
  return exponent;
}

/** The text of a value change dump. It states the rate as sigrok does; a gap reads as `x`. */
export function* writeVcd(format: CaptureFormat & { sampleRate: number }, blocks: Iterable<Block>): Generator<string> {
  const { channels, sampleRate } = format;
  const exponent = tickExponent(sampleRate);
  const unit = Math.ceil(exponent / 3);
  const [ticksInSecond, rate] = [10n ** BigInt(exponent), BigInt(sampleRate)];
  const timeOf = (sample: number): string => `#${(BigInt(sample) * ticksInSecond + rate / 2n) / rate}`;
  // Letters and digits, so that no id looks like a time or a keyword to a careless reader.
  const ids = channels.map((_, place) => String.fromCharCode(48 + place));
  const rateText = formatQuantity(sampleRate, 'Hz', 15);
  yield [
    '$version Tapline $end',
    `$comment Acquisition with ${channels.length}/${channels.length} channels at ${rateText} $end`,
    `$timescale ${10 ** (3 * unit - exponent)} ${UNITS[unit]} $end`,
    '$scope module tapline $end',
    ...channels.map(({ name }, place) => `$var wire 1 ${ids[place]} ${name.replace(/\s+|\$/g, '_')} $end`),
    '$upscope $end',
    '$enddefinitions $end\n',
  ].join('\n');

  const levels = channels.map(() => -1);
  let end: number | undefined;
  for (const block of blocks) {
    let text = '';
    if (end !== undefined && block.start > end) {
      text += `${timeOf(end)}${ids.map((id) => ` x${id}`).join('')}\n`;
      levels.fill(-1);
    }
    for (let entry = 0; entry < block.samples.length; entry++) {
      let changes = '';
      for (let place = 0; place < channels.length; place++) {
        const level = levelAt(block, entry, channels[place].index);
        if (level !== levels[place]) changes += ` ${level}${ids[place]}`;
        levels[place] = level;
      }
      if (changes) text += `${timeOf(block.samples[entry])}${changes}\n`;
    }
    end = block.end;
    yield text;
  }
  yield `${timeOf(end ?? 0)}\n`;
}
