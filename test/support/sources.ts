// Runs a source in process, and plays signals into emulators.
import { packSamples } from '../../lib/capture/sr/write.ts';
import { sendLogsTo } from '../../lib/service/log.ts';
import { eventually } from './environment.ts';
import { decode, fieldsOf, ofKind, valuesOf } from './signals.ts';

// The faults that these tests cause are checked as gaps.
sendLogsTo(() => {});

/** Captures until `stop`. The blocks and problems grow meanwhile. */
export function record(source) {
  const stopping = new AbortController();
  const run = {
    blocks: [],
    problems: [],
    end: () => run.blocks.at(-1)?.end ?? 0,
    gaps: () => run.blocks.filter(({ gapReason }) => gapReason),
  };
  const blocks = source.capture(stopping.signal, (problem) => run.problems.push(problem));
  run.done = (async () => {
    for (let step; !(step = await blocks.next()).done;) run.blocks.push(step.value);
  })();
  run.until = (condition) =>
    Promise.race([eventually(() => stopping.signal.aborted || condition()), run.done.finally(() => stopping.abort())]);
  run.stop = () => (stopping.abort(), run.done);
  run.decode = (decoder) => decode(decoder, { ...source, blocks: run.blocks }, { blockSamples: 2 ** 50 });
  return run;
}

export function packed(blocks, unitSize) {
  return Buffer.concat(Array.from(packSamples(blocks, unitSize), (chunk) => Buffer.from(chunk)));
}

/** For an emulated board: the bytes once and then their last sample for good, or again and again. */
export function playing(bytes, unitSize, { loops = false } = {}) {
  return (into, offset) => {
    for (let at = 0; at < into.length;) {
      const from = loops ? (offset + at) % bytes.length : offset + at;
      if (from >= bytes.length) return void Buffer.from(into.buffer).fill(bytes.subarray(-unitSize), at);
      at += bytes.copy(into, at, from);
    }
  };
}

/** Checks that a run of a looped `sensorSignal` has one gap, readings on both sides, and nothing false. */
export async function expectOneCleanGap(run, reason) {
  const records = await run.decode('sht3x:scl=0:sda=1');
  expect(run.gaps()).toMatchObject([{ gapReason: expect.stringMatching(reason) }]);
  expect(ofKind(records, 'gap')).toHaveLength(1);
  const at = records.findIndex(({ kind }) => kind === 'gap');
  for (const side of [records.slice(0, at), records.slice(at)])
    expect(valuesOf(side, 'Humidity').length).toBeGreaterThan(0);
  expect(fieldsOf(records, 'error')).toEqual([]);
  expect(valuesOf(records, 'Humidity').filter((value) => value < 39.99 || value > 41)).toEqual([]);
}
