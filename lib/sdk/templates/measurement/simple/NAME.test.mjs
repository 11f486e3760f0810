// Run with: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadMeasurement, runMeasurement } from '{{measurement-testing}}';

const measurement = await loadMeasurement(new URL('{{NAME}}.measurement.ts', import.meta.url));

test('saves its reads, and gives their mean', async () => {
  const reads = [1, 2, 6];
  const hardware = { 'hw/bench-supply/current': () => reads.shift() };
  const { result, file } = await runMeasurement(measurement, { settings: { count: 3 }, hardware });
  assert.deepEqual(file.values, [1, 2, 6]);
  assert.deepEqual(result, { mean: 3 });
});
