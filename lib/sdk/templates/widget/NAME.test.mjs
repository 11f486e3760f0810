// Run with: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { draw, loadWidget, offered, testCell, testChannel } from '{{widget-testing}}';

const widget = await loadWidget(new URL('main.ts', import.meta.url));
const level = testChannel('Level', 7.5, { unit: 'V', typical: { min: 0, max: 10 } });

test('writes the value, and fills three quarters of the dial', () => {
  const { texts, calls } = draw(widget, testCell(widget, [level], { decimals: 2 }));
  assert.deepEqual(texts, ['7.50 V']);
  const [track, needle] = calls.filter(({ name }) => name === 'arc').map(({ values }) => values[4] - values[3]);
  assert.equal((needle / track).toFixed(2), '0.75');
});

test('takes no spectrum', () => {
  assert.deepEqual(offered(widget, [level, testChannel('Spectrum', [1, 2, 3])]), [level.key]);
});
