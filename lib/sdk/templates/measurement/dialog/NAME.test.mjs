// Run with: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadMeasurement, runMeasurement } from '{{measurement-testing}}';

const measurement = await loadMeasurement(new URL('{{NAME}}.measurement.ts', import.meta.url));

test('fails a load that draws too much, unless it is skipped', async () => {
  const hardware = { 'hw/bench-supply/current': 0.7 };
  const resultOf = async (answer) => (await runMeasurement(measurement, { hardware, answers: [answer] })).result;
  assert.equal(await resultOf('Measure'), 'Failed');
  assert.equal(await resultOf('Skip'), 'Skipped');
});
