// Run with: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import plugin from './{{NAME}}.mjs';

/** Connects the plugin as Tapline would, and gives what it has bound. */
async function connect() {
  const bound = { settings: {}, operations: {}, reported: {} };
  await plugin.connect({
    argument: '',
    signal: new AbortController().signal,
    get: (name) => plugin.settings[name].value,
    bind: (name, binding) => (bound.settings[name] = binding),
    operation: (name, run) => (bound.operations[name] = run),
    report: (values) => Object.assign(bound.reported, values),
    plot() {},
    poll() {},
  });
  return bound;
}

test('takes a target in whole degrees, and refuses a leap', async () => {
  const { target } = (await connect()).settings;
  await target.write(80.4);
  assert.equal(await target.read(), 80);
  await assert.rejects(async () => target.write(240), /at most 150/);
});

test('cooling tells Tapline the new target', async () => {
  const { operations, reported } = await connect();
  await operations.cool();
  assert.deepEqual(reported, { target: 20 });
});
