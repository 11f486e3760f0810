// How each list beside the timeline turns records into lines.
import type { ReactNode } from 'react';
import type { HexByte, Log, Packet } from '../../../lib/model/records.ts';
import type { Listed } from './use-records.ts';

const BYTES_A_LINE = 8;

interface Line {
  record: Listed;
  cells: ReactNode[];
  tone?: string;
}

export interface List {
  noun: string;
  kinds: string;
  className: string;
  linesOf(records: Listed[]): Line[];
}

/** A stretch of bytes on one line of the bus. */
interface Run {
  record: Listed;
  source: string;
  bytes: number[];
}

const isByte = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 256;

/** The lists of bytes in packets, and scripts' single bytes joined until `isFull`. */
function runsOf(records: Listed[], isFull: (bytes: number[]) => boolean): Run[] {
  const runs: Run[] = [];
  for (const record of records as (Listed & (Packet | HexByte))[]) {
    const last = runs.at(-1);
    if (record.kind === 'packet') {
      for (const [name, value] of Object.entries(record.fields ?? {})) {
        if (!Array.isArray(value) || value.length === 0 || !value.every(isByte)) continue;
        const source = String(record.fields!.line ?? (name === 'data' ? record.decoder : name));
        runs.push({ record: { ...record, id: `${record.id} ${name}` }, source, bytes: value });
      }
    } else if (
      last?.record.kind === 'byte' &&
      last.source === `${record.decoder} ${record.channel}` &&
      !isFull(last.bytes)
    )
      last.bytes.push(record.value);
    else runs.push({ record, source: `${record.decoder} ${record.channel}`, bytes: [record.value] });
  }
  return runs;
}

function dump(bytes: number[]): string {
  return Array.from({ length: Math.ceil(bytes.length / BYTES_A_LINE) }, (_, line) => {
    const part = bytes.slice(line * BYTES_A_LINE, (line + 1) * BYTES_A_LINE);
    const hex = part.map((byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join(' ');
    return `${hex.padEnd(3 * BYTES_A_LINE)}${part.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '·')).join('')}`;
  }).join('\n');
}

/** Without colour codes, and with a picture in place of each control character. */
function printable(bytes: number[]): string {
  const text = new TextDecoder().decode(Uint8Array.from(bytes)).replace(/\r?\n$/, '');
  const pictured = text.replace(/[^\P{Cc}\t\n]/gu, (sign) =>
    sign < ' ' ? String.fromCharCode(0x2400 + sign.charCodeAt(0)) : '\uFFFD',
  );
  return pictured.replace(/␛\[[\d;]*m/g, '');
}

const toneOf = (record: Listed): string | undefined => ('status' in record ? record.status : undefined);

export const LISTS: Record<string, List> = {
  Packets: {
    ...{ noun: 'Packets', kinds: 'packet', className: 'packets' },
    linesOf: (records) =>
      (records as (Listed & Packet)[]).map((record) => {
        const { title = record.decoder, text, child, colors } = record;
        const chip = (
          <span className={child ? 'chip child' : 'chip'} style={{ borderColor: colors?.[0] }}>
            {title}
          </span>
        );
        return { record, tone: toneOf(record), cells: [chip, text[0]] };
      }),
  },
  Hex: {
    ...{ noun: 'Bytes', kinds: 'packet,byte', className: 'hex' },
    linesOf: (records) =>
      runsOf(records, ({ length }) => length === BYTES_A_LINE).map(({ record, source, bytes }) => ({
        record,
        tone: toneOf(record),
        cells: [source, dump(bytes)],
      })),
  },
  Terminal: {
    ...{ noun: 'Lines of text', kinds: 'packet,byte', className: 'terminal' },
    linesOf: (records) =>
      runsOf(
        records.filter((record) => record.kind === 'byte' || typeof (record as Packet).fields?.text === 'string'),
        (bytes) => bytes.at(-1) === 10,
      ).map(({ record, source, bytes }) => ({ record, tone: toneOf(record), cells: [source, printable(bytes)] })),
  },
  Console: {
    ...{ noun: 'Messages', kinds: 'log', className: 'terminal' },
    linesOf: (records) =>
      (records as (Listed & Log)[]).map((record) => ({
        record,
        tone: record.level,
        cells: [record.decoder, record.message],
      })),
  },
};
