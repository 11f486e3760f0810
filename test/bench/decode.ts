import { readZipDirectory } from '../../lib/capture/sr/zip-directory.ts';
import { InputFile } from '../../lib/capture/input-file.ts';
import { captureFor, CASES, tenTimesAsLong } from './captures.ts';
import {
  bestTimes,
  decodeCommand,
  peakMegabytes,
  printHead,
  printRow,
  seconds,
  sigrokCommand,
  target,
  times,
} from './measure.ts';

/** Starts Node and inflates the file with zlib, and does nothing else. */
function floorCommand(file) {
  const entries = [...readZipDirectory(new InputFile(file)).entries.values()].filter(({ method }) => method === 8);
  const script = `const zip = fs.readFileSync(process.argv[1]);
    for (const at of ${JSON.stringify(entries.map(({ headerOffset }) => headerOffset))})
      zlib.createInflateRaw({ chunkSize: 1 << 20 }).resume().end(zip.subarray(at + 30 + zip.readUInt16LE(at + 26) + zip.readUInt16LE(at + 28)));`;
  return [process.execPath, '-e', script, file];
}

export function benchDecode() {
  printHead('Capture', 'sigrok-cli', 'Tapline', 'Ratio', 'Floor', 'Memory');
  const results = CASES.map((entry) => {
    const [{ name, file }, [, decoder, show]] = [captureFor(entry), entry];
    const [sigrok, tapline, floor] = bestTimes([
      sigrokCommand(file, decoder, show),
      decodeCommand(file, decoder),
      floorCommand(file),
    ]);
    const megabytes = peakMegabytes(decodeCommand(file, decoder));
    printRow(name, seconds(sigrok), seconds(tapline), times(sigrok / tapline), seconds(floor), `${megabytes} MB`);
    return { name, file, decoder, ratio: sigrok / tapline, megabytes };
  });
  const ratios = results.map(({ ratio }) => ratio);
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  const { name, file, decoder, megabytes } = results.at(-1);
  const longer = peakMegabytes(decodeCommand(tenTimesAsLong(file), decoder));
  console.log(`\nGeometric mean: ${times(mean)}. Memory for ${name} ten times over: ${longer} MB.`);
  target('20 times as fast as sigrok-cli in the mean', mean, (value) => value >= 20);
  target('8 times as fast on each', Math.min(...ratios), (value) => value >= 8);
  target('under 200 MB', Math.max(longer, ...results.map((result) => result.megabytes)), (value) => value < 200);
  // A longer run lets more garbage wait for V8, so equal figures cannot be asked for.
  target(
    'flat memory: at most half as much again on ten times the length',
    longer / megabytes,
    (value) => value <= 1.5,
  );
}
