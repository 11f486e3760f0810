import { scratchFolder } from '../../test/support/environment.ts';
import { readFleet } from './read.ts';

const inScratch = scratchFolder();
const FLEET =
  'devices:\n  bench:\n    source: sim\n    sample_rate: 24 MHz\n    decoders:\n      - i2c\n      - sht3x\n';

test.each([FLEET, Buffer.from(`\ufeff${FLEET.replaceAll('\n', '\r\n')}`, 'utf16le')])(
  'reads a fleet (%#)',
  (content) => {
    expect(readFleet(inScratch('fleet.yaml', content)).devices).toMatchObject([
      { name: 'bench', source: 'sim', sampleRate: 24e6, decoders: ['i2c', 'sht3x'] },
    ]);
  },
);

test.each([
  ['sample_rate', 'samplerate', /:4: devices.bench has no key "samplerate". Choose from: source/],
  ['24 MHz', 'fast', /:4: sample_rate cannot be "fast"/],
  ['- sht3x', '- sht3x:address', /:7: sht3x: write "address" as option=value/],
  ['- sht3x', '- 5', /:7: devices.bench.decoders.1 must be text/],
  ['    source: sim\n', '', /:2: devices.bench needs a "source"/],
  ['bench', 'a.b', /:2: "a.b" cannot name a device/],
  ['    decoders', '\tdecoders', /:5: /],
])('%s as %s is reported by line', (right, wrong, message) =>
  expect(() => readFleet(inScratch('fleet.yaml', FLEET.replace(right, wrong)))).toThrow(message),
);
