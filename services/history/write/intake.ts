import type { JsMsg } from '@nats-io/jetstream';
import type { Table } from '../store/clickhouse.ts';

export type Load = [table: Table, rows: Uint8Array];

/** Turns one stream's messages into rows. */
export interface Intake {
  /** How much waits to be inserted. */
  readonly bytes: number;
  /** Looks up what a message needs, and gives the function that adds it in one step. */
  prepare(message: JsMsg, followsLoss: boolean): Promise<() => void> | (() => void);
  take(): Load[];
}
