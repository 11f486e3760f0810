import { type Block, type CaptureFormat, levelAt } from '../../model/block.ts';
import { textCell } from './cells.ts';

/**
 * A row for each change, as Saleae Logic 2 writes it, with the rate in a comment. X marks a gap.
 * Without a rate the first column counts samples.
 */
export function* writeCsv({ channels, sampleRate }: CaptureFormat, blocks: Iterable<Block>): Generator<string> {
  const timeOf = sampleRate ? secondsAt(sampleRate) : String;
  if (sampleRate) yield `; Samplerate: ${sampleRate} Hz\n`;
  yield `${sampleRate ? 'Time [s]' : 'Sample'},${channels.map(({ name }) => textCell(name.replace(/[\r\n]/g, ' '))).join(',')}\n`;

  let previous = '';
  let end: number | undefined;
  for (const block of blocks) {
    let text = '';
    if (end !== undefined && block.start > end) text += `${timeOf(end)}${(previous = ',X'.repeat(channels.length))}\n`;
    for (let entry = 0; entry < block.samples.length; entry++) {
      let levels = '';
      for (const { index } of channels) levels += levelAt(block, entry, index) ? ',1' : ',0';
      if (levels !== previous) text += `${timeOf(block.samples[entry])}${levels}\n`;
      previous = levels;
    }
    end = block.end;
    yield text;
  }
  // A time marks the end itself; a sample number can only name the last sample.
  if (end !== undefined) yield `${timeOf(sampleRate ? end : end - 1)}${previous}\n`;
}

function secondsAt(sampleRate: number): (sample: number) => string {
  const decimals = sampleRate > 1e8 ? 12 : 9;
  const [scale, rate] = [10n ** BigInt(decimals), BigInt(sampleRate)];
  return (sample) => {
    const digits = String((BigInt(sample) * scale + rate / 2n) / rate).padStart(decimals + 1, '0');
    return `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
  };
}
