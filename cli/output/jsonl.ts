import type { DecodedRecord, Emit, Item, Packet, Point } from '../../lib/model/records.ts';
import type { ByteWriter } from './byte-writer.ts';

const MAX_CACHED = 8192;
const END = Buffer.from(',"end":');

/** The bytes on either side of a record's position. */
interface Frame {
  channel: number;
  head: Uint8Array;
  tail: Uint8Array;
}

interface VacFrame {
  like: Point;
  head: Uint8Array;
  tails: Map<number, Uint8Array>;
}

/**
 * Writes what `JSON.stringify` would, several times faster. A bus says the same things at different times, so the
 * bytes around the positions are kept: for items by their shared labels, for points by their value.
 */
export function jsonlWriter(out: ByteWriter): Emit {
  const frames = new Map<readonly string[], Frame>();
  const vacs: VacFrame[] = [];

  function writeSpan(record: Item | Packet): void {
    let frame = frames.get(record.text);
    if (frame?.channel !== record.channel) {
      if (frames.size === MAX_CACHED) frames.clear();
      const [head, tail] = splitAround(record, `"start":${record.start},"end":${record.end}`);
      frames.set(
        record.text,
        (frame = { channel: record.channel, head: Buffer.from(`${head}"start":`), tail: Buffer.from(tail) }),
      );
    }
    out.bytes(frame.head);
    out.integer(record.start);
    out.bytes(END);
    out.integer(record.end);
    out.bytes(frame.tail);
  }

  function writePoint(point: Point): void {
    let frame = vacs[point.vac & 255];
    if (!frame || !isSameVac(frame.like, point)) {
      const [head] = splitAround(point, `"sample":${point.sample}`);
      frame = vacs[point.vac & 255] = { like: point, head: Buffer.from(`${head}"sample":`), tails: new Map() };
    }
    let tail = frame.tails.get(point.value);
    if (!tail) {
      if (frame.tails.size === MAX_CACHED) frame.tails.clear();
      frame.tails.set(point.value, (tail = Buffer.from(splitAround(point, `"sample":${point.sample}`)[1])));
    }
    out.bytes(frame.head);
    out.integer(point.sample);
    out.bytes(tail);
  }

  return (record) => {
    if (record.kind === 'point') writePoint(record);
    else if ((record.kind === 'item' || record.kind === 'packet') && record.type !== record.kind) writeSpan(record);
    else out.text(`${JSON.stringify(record)}\n`);
  };
}

/** `middle` holds bare quotes, so it cannot occur inside an earlier string. */
function splitAround(record: DecodedRecord, middle: string): [string, string] {
  const json = JSON.stringify(record);
  const at = json.indexOf(middle);
  return [json.slice(0, at), `${json.slice(at + middle.length)}\n`];
}

function isSameVac(a: Point, b: Point): boolean {
  return (
    a.decoder === b.decoder &&
    a.vac === b.vac &&
    a.title === b.title &&
    a.unit === b.unit &&
    a.color === b.color &&
    a.size === b.size
  );
}
