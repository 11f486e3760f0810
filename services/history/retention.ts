import { KEEP_DAYS, keepPath, type Kept } from '../../lib/model/retention.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import { Bell, keepTrying } from '../../lib/service/waiting.ts';
import type { Usage } from '../../proto/generated/tapline/v1/history.ts';
import type { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import type { Connection } from './store/clickhouse.ts';
import type { Readers } from './store/readers.ts';

const DAY_US = 86_400e6;
const SWEEP_MS = { least: 500, most: 3600_000 };
/** Rows may outstay their time by this share of it. For the usual times that spares rewriting any partition. */
const GRACE = 0.25;

/** Some of a table's partitions. `name` is what its use of the disk is shown under. */
interface Shelf {
  name: string;
  kept: Kept;
  table: string;
  where: string;
  time: string;
}

const ofRecords = (shelf: string, kept = shelf as Kept): Shelf => ({
  name: kept,
  kept,
  table: 'records',
  where: `shelf = '${shelf}'`,
  time: 'time_us',
});
const SHELVES: Shelf[] = [
  { name: 'samples', kept: 'samples', table: 'blocks', where: 'pinned = 0', time: 'end_us' },
  { name: 'samples', kept: 'samples', table: 'activity', where: '1', time: 'time_us' },
  { name: 'pinned samples', kept: 'events', table: 'blocks', where: 'pinned = 1', time: 'end_us' },
  ...['items', 'packets', 'points'].map((shelf) => ofRecords(shelf)),
  ofRecords('vectors', 'points'),
  { name: 'points', kept: 'points', table: 'rollups', where: '1', time: 'time_us' },
  ...['gaps', 'events', 'logs'].map((shelf) => ofRecords(shelf)),
];

/** Copies the blocks that are about to expire, and that lie around an alert, to the partitions that outlast them. */
const PIN = `INSERT INTO tapline.blocks SELECT * REPLACE (1 AS pinned) FROM tapline.blocks AS kept
  WHERE kept.pinned = 0 AND end_us < {cutoffUs:Int64} AND (device, place) IN (
    SELECT device, place FROM (SELECT device, place, time_us, end_us FROM tapline.blocks WHERE pinned = 0 AND end_us < {cutoffUs:Int64}) AS old
    ASOF JOIN (
      SELECT device, from_us, max(to_us) OVER (PARTITION BY device ORDER BY from_us) AS until_us FROM (
        SELECT device, time_us - toInt64(1e6 * JSONExtractFloat(fields, 'before')) AS from_us,
          time_us + toInt64(1e6 * JSONExtractFloat(fields, 'after')) AS to_us
        FROM tapline.records WHERE shelf = 'events' AND type = 'alert' AND JSONHas(fields, 'before'))
    ) AS pins ON old.device = pins.device AND old.end_us >= pins.from_us
    WHERE old.time_us <= pins.until_us)
  SETTINGS max_partitions_per_insert_block = 0, max_threads = 1`;

type Partition = [id: string, firstUs: number, lastUs: number];

function partitionsOf(connection: Connection, { table, where, time }: Shelf): Promise<Partition[]> {
  return connection.select(
    `SELECT _partition_id, min(${time}), max(${time}) FROM tapline.${table} WHERE ${where} GROUP BY 1`,
  );
}

/** Deletes what is older than its setting allows. */
export class Retention {
  /** Undefined until the settings service has answered; until then nothing is deleted. */
  private days: Record<Kept, number> | undefined;
  private readonly changed = new Bell();

  constructor(private readonly readers: Readers) {}

  async follow(settings: Api<SettingsServiceService>, signal: AbortSignal): Promise<void> {
    await keepTrying('watch the retention', signal, async () => {
      for await (const change of settings.watchSettings({ prefix: 'app' }, signal)) {
        for (const name of Object.keys(KEEP_DAYS) as Kept[]) {
          const value = change.settings.find(({ path }) => path === keepPath(name))?.value;
          if (!(value > 0)) continue;
          this.days = { ...KEEP_DAYS, ...this.days, [name]: value };
          this.changed.ring();
        }
      }
    });
  }

  async keepSweeping(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const { days } = this;
      for (const shelf of days ? SHELVES : [])
        await this.readers.use((connection) => sweep(connection, shelf, days![shelf.kept]));
      const pauseMs = (GRACE * Math.min(...Object.values(days ?? KEEP_DAYS)) * DAY_US) / 1000;
      if (days === this.days)
        await this.changed.wait(signal, Math.min(SWEEP_MS.most, Math.max(SWEEP_MS.least, pauseMs)));
    }
  }

  usage(): Promise<Usage[]> {
    return this.readers.use(async (connection) => {
      const parts = await connection.select<[table: string, id: string, bytes: number, rows: number]>(
        "SELECT table, partition_id, sum(bytes_on_disk), sum(rows) FROM system.parts WHERE database = 'tapline' AND active GROUP BY 1, 2",
      );
      const all = new Map<string, Usage & { firstUs: number }>();
      for (const shelf of SHELVES) {
        const { name, kept, table } = shelf;
        const isSummary = table === 'rollups' || table === 'activity';
        const usage = all.get(name) ?? {
          name,
          bytes: 0,
          rows: 0,
          keepDays: (this.days ?? KEEP_DAYS)[kept],
          firstUs: Infinity,
        };
        const probe = table === 'rollups' ? { ...shelf, time: 'bucket_us' } : shelf;
        for (const [id, firstUs] of await partitionsOf(connection, probe)) {
          const [, , bytes = 0, rows = 0] = parts.find((part) => part[0] === table && part[1] === id) ?? [];
          usage.bytes += bytes;
          if (!isSummary) [usage.rows, usage.firstUs] = [usage.rows + rows, Math.min(usage.firstUs, firstUs)];
        }
        const ageUs = Date.now() * 1000 - usage.firstUs;
        all.set(name, { ...usage, bytesPerDay: ageUs > 60e6 ? (usage.bytes * DAY_US) / ageUs : undefined });
      }
      return [...all.values()];
    });
  }
}

async function sweep(connection: Connection, shelf: Shelf, days: number): Promise<void> {
  const { table, time } = shelf;
  const cutoffUs = Math.round(Date.now() * 1000 - days * DAY_US);
  const due = (await partitionsOf(connection, shelf)).filter(
    ([, firstUs, lastUs]) => lastUs < cutoffUs || firstUs < cutoffUs - GRACE * days * DAY_US,
  );
  if (due.length > 0 && table === 'blocks' && shelf.kept === 'samples') await connection.command(PIN, { cutoffUs });
  for (const [id, , lastUs] of due) {
    // Rows may still come into a partition whose period is not over, and dropping it would take them along.
    const isOver = lastUs < cutoffUs && lastUs < Date.now() * 1000 - 7 * DAY_US;
    const change = isOver ? `DROP PARTITION ID '${id}'` : `DELETE IN PARTITION ID '${id}' WHERE ${time} < ${cutoffUs}`;
    await connection.command(
      `ALTER TABLE tapline.${table} ${change} SETTINGS mutations_sync = 1, max_partition_size_to_drop = 0`,
    );
  }
}
