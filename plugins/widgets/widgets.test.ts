import { draw, edit, loadWidget, offered, testCell, testChannel } from '../../lib/sdk/widget-testing.ts';

const load = (name) => loadWidget(`plugins/widgets/${name}/main.ts`);
const level = testChannel('Level', 7.5, { unit: 'V', typical: { min: 0, max: 10 } });
const fft = testChannel('FFT', [1, 4, 2], { unit: 'g', color: '#112233', axes: [{ start: 0, step: 50, unit: 'Hz' }] });
const barsOf = ({ calls }, color) => calls.filter((call) => call.name === 'fillRect' && call.fillStyle === color);

test.each(['meter', 'bars', 'chart', 'spectrum', 'waterfall', 'lamp', 'packets', 'control'])(
  '%s says that it has nothing to show',
  async (name) => {
    const widget = await load(name);
    expect(draw(widget, testCell(widget)).description).toMatch(/^No /);
  },
);

test("the meter has three decimals at first, up to 15, and its channel's colour", async () => {
  const meter = await load('meter');
  const { calls, texts } = draw(meter, testCell(meter, [level]));
  expect(texts).toEqual(['7.500 V', 'Level']);
  expect(calls.find(({ name }) => name === 'fillText').fillStyle).toBe(level.color);
  expect(draw(meter, testCell(meter, [level], { decimals: 0 })).texts[0]).toBe('8 V');
  expect(edit(meter, {}, { typed: { decimals: '16' } }).problem).toMatch(/decimals/);
  expect(edit(meter, { decimals: 9 }, { button: 'reset.0' }).values.decimals).toBe(3);
  expect(offered(meter, [level, fft])).toEqual([level.key]);
});

test('the bar graph has a bar for each element, on any kind of axis', async () => {
  const bars = await load('bars');
  const axes = [{ labels: ['x', 'y'] }, { values: [1.5], precision: 2, unit: 'm' }];
  const matrix = testChannel('Map', [3, 6], { shape: 'matrix', axes, current: { time: 0, values: [3, 6], rows: 2 } });
  const drawn = draw(bars, testCell(bars, [level, fft, matrix]));
  expect(drawn.description).toBe(
    'Level: 7.500 V, 0 Hz: 1.000 g, 50 Hz: 4.000 g, 100 Hz: 2.000 g, x, 1.50 m: 3.000, y, 1.50 m: 6.000',
  );
  const widths = (result) => barsOf(result, fft.color).map(({ values }) => values[2]);
  const [, full] = widths(drawn);
  expect(widths(drawn)).toEqual([full / 4, full, full / 2]);
  expect(widths(draw(bars, testCell(bars, [fft], { limits: 'manual', min: 1, max: 3 })))).toEqual([0, full, full / 2]);
});

test("the bar graph's minimum stays below its maximum, and both are disabled unless manual", async () => {
  const bars = await load('bars');
  expect(edit(bars, { limits: 'manual' }, { typed: { min: '150' } }).values).toMatchObject({ min: 150, max: 151 });
  expect(edit(bars, { limits: 'manual' }, { typed: { max: '-5' } }).values).toMatchObject({ min: -6, max: -5 });
  const disabled = (limits) => JSON.stringify(edit(bars, { limits }, { typed: {} }).form).match(/"disabled":true/g);
  expect([disabled('typical').length, disabled('manual')]).toEqual([2, null]);
});

test('the chart draws no line across a gap', async () => {
  const chart = await load('chart');
  const history = [1, 2, 3, 4].map((n) => ({ time: n * 1e6, values: [n], min: n, max: n, isAfterGap: n === 3 }));
  const { calls } = draw(chart, testCell(chart, [{ ...level, history }]));
  expect(calls.map(({ name }) => name).filter((name) => name.endsWith('To'))).toEqual([
    'moveTo',
    'lineTo',
    'moveTo',
    'lineTo',
  ]);
});

test('the spectrum finds its peak, and says when that is over the limit', async () => {
  const spectrum = await load('spectrum');
  const said = (limit) => draw(spectrum, testCell(spectrum, [fft], { has_limit: true, limit })).description;
  expect([said(5), said(3)]).toEqual(['', ', over the limit'].map((end) => `FFT peaks at 50 Hz with 4.000 g${end}`));
});

test('the waterfall keeps a peak that is narrower than a pixel', async () => {
  const waterfall = await load('waterfall');
  const values = Array.from({ length: 5000 }, (_, index) => Number(index === 2345));
  const { calls } = draw(waterfall, testCell(waterfall, [testChannel('Wide', values)]));
  const [{ data, width }] = calls.find(({ name }) => name === 'putImageData').values;
  expect(data.subarray(0, 4 * width).filter((red, at) => at % 4 === 0 && red > 200)).toHaveLength(1);
});

test('the lamp changes at its threshold', async () => {
  const lamp = await load('lamp');
  const said = (threshold) => draw(lamp, testCell(lamp, [level], { threshold })).description;
  expect([said(7.5), said(7.6)]).toEqual(['Level: On', 'Level: Off']);
});

test("the control steps within its setting's limits", async () => {
  const control = await load('control');
  const cell = testCell(control, [], { step: 2 }, { settings: [{ path: 'app/x', type: 'float', value: 4, max: 5 }] });
  for (const key of ['ArrowUp', 'ArrowDown']) control.onKey(key, cell);
  expect(cell.written.map(([, value]) => value)).toEqual([5, 2]);
});
