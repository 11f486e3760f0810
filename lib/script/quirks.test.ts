import { decode, scriptOf, signalOf } from '../../test/support/signals.ts';

// SCL falls at 10 and rises at 20, and SDA changes on both of those samples.
const tied = signalOf(1e6, ['SCL', 'SDA'], (wires) => {
  for (const channel of [0, 1]) for (const level of [1, 0, 1]) wires.hold(channel, level, 10);
});

async function labelsOf(name, body) {
  const module = scriptOf(`/* <NAME> ${name} </NAME> */ var S = ScanaStudio;
    function say(label) { S.dec_item_new(0, 0, 0); S.dec_item_add_content(label); S.dec_item_end(); }
    function on_decode_signals() { ${body} }`);
  return (await decode('test.js', tied, { module })).map(({ text }) => text[0]);
}

test('the script named I2C meets a falling clock before the data on its sample, and a rising one after', async () => {
  const body = `S.trs_get_next(0); S.trs_get_next(1);
    for (var edge = 0; edge < 2; edge++) {
      var on_scl = S.trs_get_next(0), on_sda = S.trs_get_next(1);
      say((on_scl.sample_index < on_sda.sample_index) ? 'clock' : 'data');
    }`;
  expect(await labelsOf('I2C', body)).toEqual(['clock', 'data']);
  expect(await labelsOf('Mine', body)).toEqual(['data', 'data']);
});

test('the script named UART keeps the fraction of a narrow bit, and only of a narrow one', async () => {
  const body = `var sampling_rate = 1000; [80, 3].forEach(function (baud) { say(Math.floor(sampling_rate / baud)); });`;
  expect(await labelsOf('UART', body)).toEqual(['12.5', '333']);
  expect(await labelsOf('Mine', body)).toEqual(['12', '333']);
});

test.each([
  ['Mine', ['0:1', '10:0', '20:1']],
  ['1-Wire', ['0:1', '10:0', '20:1', '30:1']],
  ['Memory bus', ['0:1', '10:0', '20:1', '30:0']],
])('the script named %s gets the closing entry that it needs, if any', async (name, entries) => {
  const body = `while (S.trs_is_not_last(0)) { var entry = S.trs_get_next(0); say(entry.sample_index + ':' + entry.value); }`;
  expect(await labelsOf(name, body)).toEqual(entries);
});
