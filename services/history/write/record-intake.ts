import type { JsMsg } from '@nats-io/jetstream';
import { readBatch } from '../../../lib/bus/rows.ts';
import { Watermarks } from '../../../lib/bus/watermarks.ts';
import { counter } from '../../../lib/service/metrics.ts';
import type { RecordBatch } from '../../../proto/generated/tapline/v1/records.ts';
import type { Connection } from '../store/clickhouse.ts';
import { RECORDS, writeRecord } from '../store/records.ts';
import { RowBinary } from '../store/row-binary.ts';
import type { Intake, Load } from './intake.ts';
import { ROLLUPS, Rollups } from './rollups.ts';

const taken = counter('stored_records', 'Records that history has taken from the bus');

export class RecordIntake implements Intake {
  /** Each a batch of one alert, to be posted once it is stored. */
  readonly alerts: RecordBatch[] = [];
  private readonly watermarks = new Watermarks();
  private readonly rollups: Rollups;
  private readonly out = new RowBinary();
  private hasMissed = false;

  constructor(private readonly connection: Connection) {
    this.rollups = new Rollups(connection);
  }

  get bytes(): number {
    return this.out.length;
  }

  async prepare(message: JsMsg, followsLoss: boolean): Promise<() => void> {
    this.hasMissed ||= followsLoss;
    const batch = readBatch(message);
    if (!batch?.rows.length) return () => {};
    const job = message.subject;
    if (this.hasMissed && !this.watermarks.places.has(job)) await this.recoverWatermark(job, batch);
    const point = this.rollups.knows(job, batch) ? undefined : batch.rows.find(({ kind }) => kind === 'point');
    if (point) await this.rollups.open(job, batch, point.timeUs, batch.first === 0);
    return () => this.add(job, batch);
  }

  take(): Load[] {
    return [
      [RECORDS, this.out.take()],
      [ROLLUPS, this.rollups.take()],
    ];
  }

  private add(job: string, batch: RecordBatch): void {
    const { first, rows } = this.watermarks.fresh(job, batch);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      writeRecord(this.out, batch, first + index, row);
      if (row.kind === 'point') this.rollups.add(job, batch, first + index, row);
      else if (row.type === 'alert' && batch.input === 'records')
        this.alerts.push({ ...batch, first: first + index, rows: [row] });
    }
    taken.inc(rows.length);
  }

  /** Storing a record twice does no harm, so a watermark is needed only to tell what has left the bus unread. */
  private async recoverWatermark(job: string, { device, decoder }: RecordBatch): Promise<void> {
    const [[epoch, sequence] = [0, 0]] = await this.connection.select<[number, number]>(
      `SELECT epoch, sequence FROM tapline.records WHERE device = {device:String} AND decoder = {decoder:String}
       ORDER BY device DESC, decoder DESC, epoch DESC, sequence DESC LIMIT 1`,
      { device, decoder },
    );
    this.watermarks.places.set(job, { epoch, sequence });
  }
}
