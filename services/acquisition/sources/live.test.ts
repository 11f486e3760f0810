import { liveSource } from './live.ts';

test('a lasting step of the clock starts a new capture, with its reason, and loses no sample', async () => {
  async function* stream() {
    for (let second = 1; second <= 60; second++) {
      yield {
        bytes: new Uint8Array(100),
        unitSize: 1,
        takenAt: { monotonic: 1000 * second, wall: 1000 * second + (second > 5 ? 3600e3 : 0) },
      };
    }
  }
  const source = liveSource({ sampleRate: 100, channelCount: 1, isEndless: false, stream });
  const captures = [];
  while (captures.length < 2) {
    const blocks = source.capture(new AbortController().signal, () => {});
    const capture = {};
    for (let step; !(step = await blocks.next()).done || !(capture.reason = step.value ?? 'the end');) {
      capture.startUs ??= step.value.timeUs;
      capture.samples = step.value.end;
    }
    captures.push(capture);
  }
  expect(captures).toEqual([
    { startUs: 0, samples: 3700, reason: "The host's clock stepped by 3600 s, so a new capture begins." },
    { startUs: 3637e6, samples: 2300, reason: 'the end' },
  ]);
});
