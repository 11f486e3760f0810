import { decode, scriptOf, signalOf } from '../../test/support/signals.ts';

// Pulses on channel 0 that last 2, 5, 9 and 5 ms. Channel 1 is high during the last alone.
const signal = signalOf(1000, ['A', 'B'], (wires) => {
  for (const width of [2, 5, 9, 5])
    [
      [0, 20 - width],
      [1, width],
    ].forEach(([level, length]) => wires.hold(0, level, length));
  wires.hold(0, 0, 10);
  [
    [0, 70],
    [1, 20],
  ].forEach(([level, length]) => wires.hold(1, level, length));
});

function firings(steps, options, decoder = 'test.js') {
  const module = scriptOf(`
    function on_draw_gui_trigger() { ScanaStudio.gui_add_check_box('armed', 'Armed', true); }
    function on_eval_gui_trigger() { return ScanaStudio.gui_get_value('armed') ? '' : 'Arm it first.'; }
    function on_build_trigger() { ${JSON.stringify(steps)}.forEach(function (step) { ScanaStudio.flexitrig_append(step[0], step[1], step[2]); }); }`);
  return decode(decoder, signal, { module, isTrigger: true, ...options }).then((records) =>
    records.map(({ type, sample, message }) => (type === 'trigger' ? sample : message)),
  );
}

test.each([
  ['an edge', [['XF', -1, -1]], [20, 40, 60, 80]],
  ['an edge at a level', [['1R', -1, -1]], [75]],
  ['levels alone', [['10', -1, -1]], [70, 80]],
  [
    'a pulse of 4 to 6 ms',
    [
      ['XR', -1, -1],
      ['XF', 0.004, 0.006],
    ],
    [40, 80],
  ],
  [
    'an edge that ends one attempt and begins the next',
    [
      ['XR', -1, -1],
      ['XR', 0.021, -1],
    ],
    [75],
  ],
])('%s', async (_, steps, expected) => {
  expect(await firings(steps)).toEqual(expected);
  expect(await firings(steps, { blockSamples: 3, restores: true })).toEqual(expected);
});

test('a step with two edges is an error', async () =>
  expect(await firings([['RF', -1, -1]])).toEqual([expect.stringContaining('at most one R or F')]));

test("the trigger's validator blocks it", () =>
  expect(firings([], {}, 'test.js:armed=no')).rejects.toThrow('Arm it first.'));
