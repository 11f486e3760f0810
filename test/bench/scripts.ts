import { join } from 'node:path';
import { serialize } from 'node:v8';
import { Instance } from '../../lib/decode/instance.ts';
import { Waveform } from '../../lib/model/waveform.ts';
import { demo } from '../../plugins/decoders/sht3x/demo.ts';
import { setUp } from '../support/signals.ts';
import { captureFor, CASES } from './captures.ts';
import {
  bestTimes,
  decodeCommand,
  printHead,
  printRow,
  ROUNDS,
  seconds,
  sigrokCommand,
  target,
  times,
} from './measure.ts';

/** A checkout of ikalogic/ScanaStudio-scripts-v3. */
const { VENDOR_SCRIPTS } = process.env;
const READINGS = 10_000;

/** The size of a script's whole state after each tenth of a long stream. */
async function stateMegabytes(decoder) {
  const waveform = new Waveform(1e6);
  const addReading = demo(waveform, (id) => ['scl', 'sda'].indexOf(id));
  const channels = ['SCL', 'SDA'].map((name, index) => ({ index, name }));
  const instance = new Instance(await setUp(decoder, { sampleRate: 1e6, channels }), () => {});
  const sizes = [];
  for (let reading = 1; reading <= READINGS; reading++) {
    addReading(reading);
    if (reading % 10 === 0) instance.push(waveform.take());
    if (reading % (READINGS / 10) === 0) sizes.push(serialize(instance.save()).length / 2 ** 20);
  }
  if (instance.failure) throw new Error(instance.failure);
  return sizes;
}

export async function benchScripts() {
  const [{ name, file }, [, decoder, show]] = [captureFor(CASES[0]), CASES[0]];
  const vendor = VENDOR_SCRIPTS && join(VENDOR_SCRIPTS, 'i2c.js');
  const [sigrok, script] = bestTimes([sigrokCommand(file, decoder, show), vendor && decodeCommand(file, vendor)]);
  const [kernel, stacked] = bestTimes([decodeCommand(file, 'i2c'), decodeCommand(file, 'sht3x')], 3 * ROUNDS);
  printHead(name, 'Time', 'Against');
  printRow('sigrok-cli', seconds(sigrok), '');
  printRow("The vendor's i2c.js", seconds(script), `${times(sigrok / script)} as fast as sigrok-cli`);
  printRow('i2c', seconds(kernel), '');
  printRow('sht3x', seconds(stacked), `${times(stacked / kernel)} the time of i2c`);
  console.log('');
  target(
    "the vendor's i2c.js 3 times as fast as sigrok-cli (needs VENDOR_SCRIPTS)",
    sigrok / script,
    (value) => value >= 3,
  );
  target('sht3x within 1.5 times the bare kernel', stacked / kernel, (value) => value <= 1.5);
  for (const live of ['sht3x', vendor].filter(Boolean)) {
    const sizes = await stateMegabytes(live);
    const [early, late] = [sizes.slice(0, 5), sizes.slice(5)].map((half) => Math.max(...half));
    target(
      `${live.split('/').at(-1)} has flat memory over ${READINGS} live readings (${early.toFixed(1)} MB, then ${late.toFixed(1)} MB)`,
      late / early,
      (value) => value <= 1.15,
    );
  }
}
