#!/usr/bin/env node
// Stands in for sigrok-cli with a framed driver of 16 channels. It plays the 16-bit samples in the file that its
// driver names, as in -d mock:file=PATH:then=exit, and then exits, hangs or idles. With then=refuse it cannot stream.
const { readFileSync } = require('node:fs');

const parameters = process.argv.slice(2);
const after = (flag) => parameters[parameters.indexOf(flag) + 1];
const { file, then } = Object.fromEntries(
  after('-d')
    .split(':')
    .map((pair) => pair.split('=')),
);
const rate = Math.min(24e6, Number(after('-c').split('=')[1]));
const samples = readFileSync(file);
const begin = (bytes) =>
  process.stdout.write(Buffer.concat([Buffer.from(`META samplerate: ${rate}\nFRAME-BEGIN\n`), bytes]));
const end = () => process.stdout.write('FRAME-END\n', () => process.exit(0));

if (parameters.includes('--scan')) {
  console.log(
    `The following devices were found:\nmock - Mock analyzer with 17 channels: ${[...Array(16).keys()].map((index) => `D${index}`).join(' ')} A0`,
  );
} else if (parameters.includes('--get')) console.log(rate);
else if (parameters.includes('--samples')) {
  begin(samples.subarray(0, 2 * Number(after('--samples'))));
  end();
} else if (then === 'refuse') {
  console.error('This device does not support continuous sampling.');
  process.exitCode = 1;
} else {
  begin(samples);
  if (then === 'exit') end();
  if (then === 'idle') setInterval(() => process.stdout.write(Buffer.alloc(2000, samples.subarray(-2))), 10);
  process.stdin.once('readable', end);
}
