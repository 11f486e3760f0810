import { randomUUID } from 'node:crypto';
import { createReadStream, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ConflictError, fileError, NotFoundError } from '../../lib/model/errors.ts';
import { isActive, type RunInfo } from '../../lib/model/measurements.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import { within } from '../../lib/service/waiting.ts';
import { type MeasurementServiceService, Run as RunMessage } from '../../proto/generated/tapline/v1/measurement.ts';
import type { Archive } from './archive.ts';
import type { Catalog } from './catalog.ts';
import type { Launcher } from './launcher.ts';
import type { Run } from './run.ts';

const PRESS_MS = 30_000;
const PIECE_BYTES = 1 << 20;

/** Through JSON, since a protobuf Struct has no place for undefined. */
const plain = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));
const messageOf = (run: RunInfo): RunMessage => RunMessage.create(plain(run));

export function measurementApi(catalog: Catalog, launcher: Launcher, archive: Archive): Api<MeasurementServiceService> {
  const activeRun = (id: string): Run | undefined =>
    [...launcher.runs.values()].find(({ info }) => info.id === id && isActive(info));
  const infoOf = (id: string): RunInfo => activeRun(id)?.info ?? archive.get(id);

  /** The file of a run that goes on is copied, since it changes while it is read. */
  function openDataFile(id: string): number {
    const [recording, copy] = [activeRun(id)?.recording, join(archive.folderOf(id), randomUUID())];
    try {
      recording?.copyTo(copy);
      return openSync(recording ? copy : archive.dataFileOf(id), 'r');
    } catch (error) {
      throw fileError('read', `the data file of ${id}`, error);
    } finally {
      rmSync(copy, { force: true });
    }
  }

  return {
    async listMeasurements() {
      const runningId = (name: string): string | undefined =>
        activeRun(launcher.runs.get(name)?.info.id ?? '')?.info.id;
      return { measurements: (await catalog.list()).map((info) => plain({ ...info, running: runningId(info.name) })) };
    },
    startRun: async ({ measurement, settings }) => ({
      run: messageOf((await launcher.start(measurement, settings)).info),
    }),
    operate: ({ measurement, operation }) => launcher.operate(measurement, operation).then(() => ({})),
    async listRuns({ measurement, before, limit }) {
      const wanted = archive
        .list()
        .filter((run) => (!measurement || run.measurement === measurement) && (!before || run.id < before));
      return { runs: wanted.slice(0, limit).map(messageOf) };
    },
    getRun: async ({ id }) => ({ run: messageOf(infoOf(id)) }),
    async cancelRun({ id }) {
      activeRun(infoOf(id).id)?.cancel();
      return {};
    },
    async pressButton({ id, button, question }) {
      const run = activeRun(infoOf(id).id);
      if (!run) throw new ConflictError('That run has ended.');
      await within(PRESS_MS, button, run.session.thread.call('press', button, question));
      return {};
    },
    async *readRunFile({ id }) {
      if (!infoOf(id).file) throw new NotFoundError('That run has no data file, since save_h5 was off.');
      for await (const data of createReadStream('', { fd: openDataFile(id), highWaterMark: PIECE_BYTES }))
        yield { data };
    },
    async removeRun({ id }) {
      if (activeRun(id)) throw new ConflictError('That run is going on. Cancel it first.');
      archive.remove(id);
      return {};
    },
  };
}
