import type { DecodedRecord, DecoderEvent } from './records.ts';

/** What a script writes to a file travels as events, so that on a fleet it is stored exactly once like any record. */
export const FILE_EVENT = 'file';

export interface FileWrite {
  /** The id of the form field in which the user chose the file. */
  field: string;
  /** Whether the file is emptied first. */
  truncates: boolean;
  base64: string;
}

export function isFileWrite(record: DecodedRecord): record is DecoderEvent & { fields: FileWrite } {
  return record.kind === 'event' && record.type === FILE_EVENT;
}
