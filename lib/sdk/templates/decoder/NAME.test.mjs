// Run with: node --test
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';

const TAPLINE = process.env.TAPLINE ?? '{{TAPLINE}}';
const script = join(import.meta.dirname, '{{NAME}}.js');
const scratch = mkdtempSync(join(tmpdir(), '{{NAME}}-'));
const capture = join(scratch, 'demo.sr');
after(() => rmSync(scratch, { recursive: true }));

const tapline = (...parameters) => execFileSync(process.execPath, [TAPLINE, ...parameters], { encoding: 'utf8' });
tapline('build', script, '--demo', '--sample-rate', '1M', '--samples', '350000', '-o', capture);

function plotted(...flags) {
  const lines = tapline('decode', capture, '-P', script, '--kind', 'point', '--format', 'jsonl', ...flags);
  return lines
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line).value);
}

test('plots the readings of its demo', () => assert.deepEqual(plotted(), [21, 21.25, 21.5]));

test('plots the same when the samples arrive live', () =>
  assert.deepEqual(plotted('--block-samples', '97'), plotted()));
