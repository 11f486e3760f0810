// Run with: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadMeasurement, runMeasurement } from '{{measurement-testing}}';

const measurement = await loadMeasurement(new URL('{{NAME}}.measurement.ts', import.meta.url));

test('plots as many points as it is told to, and finds the highest', async () => {
  const points = [20, 23, 21, 99].map((value, index) => ({ time: index * 1e6, values: [value], unit: '°C' }));
  const feeds = { 'climate-chamber/sht3x/Temperature': () => points };
  const { result, display } = await runMeasurement(measurement, { settings: { count: 3 }, feeds });
  assert.deepEqual(result, { highest: 23 });
  assert.equal(display.channels[0].history.length, 3);
});
