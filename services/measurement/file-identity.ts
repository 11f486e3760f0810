// How ScopeFoundry identifies and names a data file.
import { randomBytes } from 'node:crypto';
import { listOf, UsageError } from '../../lib/model/errors.ts';

const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';

export interface Identity {
  time_id: number;
  unique_id: string;
  uuid: string;
}

/** Five bits a character from the left, as in RFC 4648, so ids sort by time. */
export function uniqueIdOf(bytes: Buffer): string {
  const bits = BigInt(`0x${bytes.toString('hex')}`) << 2n;
  return Array.from({ length: 26 }, (_, index) => ALPHABET[Number((bits >> BigInt(125 - 5 * index)) & 31n)]).join('');
}

/** With a UUID of version 7. */
export function newIdentity(time: Date): Identity {
  const bytes = randomBytes(16);
  bytes.writeUIntBE(time.getTime(), 0, 6);
  [bytes[6], bytes[8]] = [0x70 | (bytes[6] & 15), 0x80 | (bytes[8] & 63)];
  const uuid = bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return { time_id: Math.floor(time.getTime() / 1000), unique_id: uniqueIdOf(bytes), uuid };
}

/** `format` is as app/data_fname_format. Times are local. */
export function fileNameOf(format: string, time: Date, { unique_id }: Identity, measurement: string): string {
  const refusal = (cause: string): Error => new UsageError(`app/data_fname_format ${cause}. Correct that setting.`);
  const parts = [
    time.getFullYear(),
    time.getFullYear() % 100,
    time.getMonth() + 1,
    time.getDate(),
    time.getHours(),
    time.getMinutes(),
    time.getSeconds(),
  ];
  const stamp = (pattern: string): string =>
    pattern.replace(/%(.?)/g, (code, letter) => {
      if (!letter || !'YymdHMS'.includes(letter))
        throw refusal(`has ${code}, and a time may have %Y, %y, %m, %d, %H, %M and %S`);
      return String(parts['YymdHMS'.indexOf(letter)]).padStart(2, '0');
    });
  const fields: Record<string, string> = {
    ...{ 'measurement.name': measurement, 'app.name': 'tapline', ext: 'h5' },
    ...{ unique_id, unique_id_short: unique_id.slice(0, 13) },
  };
  const name = format.replace(/\{([^:}]*)(?::([^}]*))?\}/g, (_, field, pattern) => {
    if (field === 'timestamp') return stamp(pattern ?? '%y%m%d_%H%M%S');
    if (Object.hasOwn(fields, field)) return fields[field];
    throw refusal(`has {${field}}, which is none of: timestamp, ${listOf(Object.keys(fields))}`);
  });
  if (!/^\w[\w .+-]{0,200}$/.test(name))
    throw refusal(`gives "${name}", and a name may have letters, digits, spaces, _, ., + and -`);
  return name;
}
