import fc from 'fast-check';
import { seeded } from '../../test/support/signals.ts';
import { toRow } from '../bus/rows.ts';
import { parseDecoderSpecs } from '../model/decoder-spec.ts';
import { configureRule } from './configure.ts';
import { spectrumFor } from './fft.ts';

const point = (title, second, value, decoder = 's') => [
  second,
  { kind: 'point', decoder, vac: 0, title, unit: 'V', sample: 0, value },
];
const item = (second, rest) => [
  second,
  { kind: 'item', decoder: 's', type: 'data', channel: 0, start: 0, end: 1, text: ['x'], ...rest },
];
const gap = (second) => [second, { kind: 'gap', decoder: 's', start: 0, end: 1, reason: 'a cable fell out' }];
const series = (values) => values.map((value, second) => (value === 'gap' ? gap(second) : point('A', second, value)));

/** What a rule makes of `[second, record]` pairs. Its state is copied after each, as a checkpoint would be. */
function run(text, heard) {
  const { id, rule } = configureRule(parseDecoderSpecs([text])[0]);
  const made = [];
  const emit = (record, { timeUs }) => made.push({ ...record, second: timeUs / 1e6 });
  let state = rule.initial;
  for (const [second, record, arrival = second] of heard) {
    const running = rule.start({ id, state: (state = structuredClone(state)), emit });
    if (record)
      running.hear(
        { decoder: record.decoder, capture: 'c', row: toRow(record, second * 1e6), isDerived: false },
        arrival * 1e6,
      );
    running.tick?.(arrival * 1e6);
  }
  return made;
}
const eventsOf = (...given) => run(...given).map(({ type, second }) => `${type} ${second}`);

test.each([
  ['above=10', [1, 11, 12, 9, 11], ['alert 1', 'resolved 3', 'alert 4']],
  ['above=10:hysteresis=2', [1, 11, 9, 11, 8, 11], ['alert 1', 'resolved 4', 'alert 5']],
  ['above=10:hold=2s', [11, 11, 9, 11, 11, 11, 11, 0], ['alert 3', 'resolved 7']],
  ['above=10:hold=2s', [11, 11, 'gap', 11, 11, 0], []],
  ['above=10', [11, 'gap', 11], ['alert 0']],
  ['above=10:below=0', [5, -1, 5, 10, 0], ['alert 1', 'resolved 2']],
  ['above=10:quiet=3s', [11, 0, 11, 0, 11], ['alert 0', 'resolved 1', 'alert 4']],
])('a threshold with %s on %j gives %j', (options, values, expected) => {
  expect(eventsOf(`threshold:channel=s/A:${options}`, series(values))).toEqual(expected);
});

test('an alert says what crossed what, and counts those that it kept quiet about', () => {
  expect(
    run('threshold:channel=s/A:below=2:quiet=3', series([1.5, 5, 1, 5, 0])).filter(({ type }) => type === 'alert'),
  ).toMatchObject([
    { message: 'A is 1.5 V, below 2 V', fields: { value: 1.5, before: 5, after: 5 } },
    { fields: { value: 0, suppressed: 1 } },
  ]);
});

test.each([
  ['type=nack', [1]],
  ['error=yes', [2]],
  ['field=crc_ok=false', [2]],
  ['field=address=0x44', [3]],
  ['text=panic at \\d+', [4]],
  ['text=(a+)+$', []],
  ['type=nack:decoder=other', []],
])('a match on %s finds %j', (options, seconds) => {
  const items = [
    item(0, { text: [`${'a'.repeat(5000)}!`] }),
    item(1, { type: 'nack' }),
    item(2, { status: 'error', fields: { crc_ok: false } }),
    item(3, { fields: { address: 68, crc_ok: true } }),
    item(4, { kind: 'packet', fields: { text: 'kernel panic at 12' } }),
  ];
  expect(run(`match:quiet=0:${options}`, items).map(({ second }) => second)).toEqual(seconds);
});

test('silence is told once, where it began, and a gap and a trigger each raise their own', () => {
  expect(eventsOf('silence:for=3', [item(0), item(2), [4], [5], gap(6), [9], item(10), [12]])).toEqual([
    'alert 2',
    'resolved 10',
  ]);
  const heard = [
    gap(1),
    gap(2),
    [3, { kind: 'event', decoder: 't', type: 'trigger', sample: 0, message: 'Triggered' }],
  ];
  expect(run('gap', heard)).toMatchObject([{ second: 1, message: 's: a gap, since a cable fell out' }]);
  expect(eventsOf('trigger', heard)).toEqual(['alert 3']);
});

test('a formula pairs points by their times, whichever decoder is ahead, and never across a gap', () => {
  const [first, second] = [
    [10, 20, 30].map((value, at) => point('A', at + 1, value)),
    [1, 2, 3].map((value, at) => point('B', at + 0.5, value, 'o')),
  ];
  const atOnce = (heard) => [...heard.map(([at, record]) => [at, record, 100]), [0, undefined, 102]];
  for (const heard of [
    [...first, ...second],
    [...second, ...first],
  ])
    expect(run('formula:formula={s/A} + {o/B} + t', atOnce(heard)).map(({ value }) => value)).toEqual([12, 24, 36]);
  expect(run('formula:formula=1 / {s/A}', series([2, 0, 'gap', 4])).map(({ kind, value }) => value ?? kind)).toEqual([
    0.5,
    'gap',
    0.25,
  ]);
});

test('a formula of time alone keeps its rate, and marks a long outage', () => {
  expect(run('formula:formula=2*t:rate=2', [[100], [101.2], [500]]).map(({ kind, value }) => value ?? kind)).toEqual([
    200,
    201,
    202,
    'gap',
    1000,
  ]);
});

test('the FFT equals the direct transform at any size', () => {
  const evenLists = fc
    .integer({ min: 2, max: 130 })
    .chain((lines) => fc.array(fc.integer({ min: -999, max: 999 }), { minLength: 2 * lines, maxLength: 2 * lines }));
  fc.assert(
    fc.property(evenLists, (values) => {
      const size = values.length;
      for (const [line, amplitude] of spectrumFor('rectangular', size)(values).entries()) {
        const sum = (wave) =>
          values.reduce((total, value, at) => total + value * wave((2 * Math.PI * line * at) / size), 0);
        expect(amplitude).toBeCloseTo(((line ? 2 : 1) * Math.hypot(sum(Math.cos), sum(Math.sin))) / size, 8);
      }
    }),
    seeded(),
  );
});

test.each(['hann', 'hamming', 'blackman', 'flattop', 'rectangular'])(
  'a sine keeps its amplitude and frequency under %s',
  (window) => {
    const heard = Array.from({ length: 200 }, (_, at) =>
      point('A', at / 100, 3 * Math.sin((2 * Math.PI * 20 * at) / 100)),
    );
    const spectra = run(`fft:channel=s/A:lines=50:overlap=50:window=${window}`, heard);
    expect(spectra.map(({ block }) => block)).toEqual([1, 2, 3]);
    expect(spectra[2]).toMatchObject({ unit: 'V', axis: { start: 0, step: expect.closeTo(1), unit: 'Hz' } });
    expect(spectra[2].values[20]).toBeCloseTo(3, 6);
    expect(spectra[2].values[35]).toBeCloseTo(0, 6);
  },
);

test('an FFT joins no block across a gap, and copes with uneven points', () => {
  expect(
    run('fft:channel=s/A:lines=2', series([1, 1, 1, 'gap', 2, 2, 2, 2])).map(({ kind, values }) => values?.[0] ?? kind),
  ).toEqual(['gap', 2]);
  const uneven = Array.from({ length: 256 }, (_, at) => (at + (at % 3 === 1 ? 0.4 : 0)) / 256).map((at) =>
    point('A', at, Math.sin(2 * Math.PI * 8 * at)),
  );
  expect(run('fft:channel=s/A:lines=128', uneven)[0].values[8]).toBeCloseTo(1, 2);
});

test.each([
  ['threshold:channel=Temperature:above=1', /names no channel. Write DECODER\/TITLE/],
  ['threshold:channel=s/A', /needs a limit/],
  ['threshold:channel=s/A:above=1:below=2', /no value is within its limits/],
  ['threshold:channel=s/A:above=1:hold=soon', /hold cannot be "soon"/],
  ['match', /would match all/],
  ['match:text=(', /no regular expression/],
  ['formula:formula=process.exit()', /uses "process"/],
  ['fft:channel=s/A:line=5', /no option "line"/],
])('%s is refused', (text, message) => expect(() => run(text, [])).toThrow(message));
