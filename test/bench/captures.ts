import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openCapture } from '../../lib/capture/open.ts';
import { saveCapture } from '../../lib/capture/save.ts';
import { buildSignal, loadBuilder } from '../../lib/script/build-signal.ts';
import { scratch } from './measure.ts';

/** A checkout of sigrok-dumps, or any folder with its paths. */
const FOLDER = process.env.CAPTURES ?? '../shared/captures';

/** The file, the decoder, sigrok's annotations, and the channels, rate and length of a stand-in for the file. */
export const CASES = [
  ['i2c/trekstor_ebr30_a/trekstor_ebr30_a_i2c_120s.sr', 'i2c:scl=SCL:sda=SDA', 'i2c=addr-data', 'SCL,SDA', 4e6, 6e6],
  ['uart/amulet_lcd/menu_changes.sr', 'uart:rx=Pin 1:tx=Pin 3', 'uart=rx-data:tx-data', 'Pin 1,Pin 3', 10e6, 50e6],
  [
    'spi/enc28j60/enc28j60-init-and-ping.sr',
    'spi:clk=CLK:mosi=MOSI:miso=MISO:cs=CS',
    'spi=mosi-data:miso-data',
    'CLK,MOSI,MISO,CS',
    1e9,
    200e6,
  ],
  [
    'spi/mx25l1605d/mx25l1605d_read.sr',
    'spi:clk=SCLK:mosi=MOSI:miso=MISO:cs=CS#',
    'spi=mosi-data:miso-data',
    'SCLK,MOSI,MISO,CS#',
    25e6,
    8e6,
  ],
  [
    'can/nmea2000/lowrance_ep_60r_garmin_gps_17x/nmea2000_fuel_flow_gps.sr',
    'can:can_rx=0:nominal_bitrate=250000',
    'can=eof',
    '0',
    4e6,
    20e6,
  ],
  ['pwm/alsa_test/pwmtest.sr', 'pwm:data=4', 'pwm=duty-cycle', '0,1,2,3,4', 400e3, 50e6],
];

/** The real capture if it is there, and else one from the decoder's demo builder. */
export function captureFor([path, decoder, , names, sampleRate, samples]) {
  const name = path.split('/').at(-1);
  if (existsSync(join(FOLDER, path))) return { name, file: join(FOLDER, path) };
  const [builder, ...pairs] = decoder.split(':');
  const channels = names.split(',').map((channel, index) => ({ index, name: channel }));
  const options = Object.fromEntries(pairs.map((pair) => pair.split('=')));
  const { block } = buildSignal(loadBuilder(builder), { options, isDemo: true, sampleRate, samples, channels });
  saveCapture(join(scratch, name), { sampleRate, channels, samples }, [block]);
  return { name: `generated ${builder}`, file: join(scratch, name) };
}

export function tenTimesAsLong(file) {
  const capture = openCapture(file, { warn: console.error });
  function* blocks() {
    for (let offset = 0; offset < 10 * capture.samples; offset += capture.samples) {
      for (const { start, end, samples, levels } of capture.blocks()) {
        yield { start: start + offset, end: end + offset, samples: samples.map((sample) => sample + offset), levels };
      }
    }
  }
  saveCapture(join(scratch, 'long.sr'), { ...capture, samples: 10 * capture.samples }, blocks());
  return join(scratch, 'long.sr');
}
