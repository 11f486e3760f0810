import { Op } from '../protocol.ts';
import { box, call, floor, host, progress, setup, stringify, toSample } from './link.ts';

/** A script may log this many messages at once, and `LOGS_PER_SECOND` of capture time after that. */
const LOG_BURST = 1000;
const LOGS_PER_SECOND = 10;

interface OpenItem {
  channel: number;
  start: number;
  end: number;
  status: number;
  labels: string[];
  marks: [number, string][] | null;
  type: string | null;
  fields: unknown;
}

let item: OpenItem | undefined;
let logCredit = LOG_BURST;
/** While the credit is spent, the position from which there is some again. */
let mutedUntil = -1;
let creditedUntil = 0;
let mutedCount = 0;

function send(op: Op, channel: number, start: number, end: number, value: number, text?: string): void {
  box[0] = op;
  box[1] = channel;
  box[2] = start;
  box[3] = end;
  box[4] = value;
  host(text);
}

export function commitItem(): void {
  const open = item;
  item = undefined;
  if (!open || open.labels.length === 0) return;
  send(
    Op.Item,
    open.channel,
    open.start,
    open.end,
    open.status,
    stringify([open.labels, open.marks, open.type, open.fields]),
  );
}

function logger(level: string): (text: unknown, sample?: number) => void {
  return (text, sample) => {
    // Kept this short because some scripts log at every edge.
    if (progress.position < mutedUntil) mutedCount++;
    else log(level, text, sample);
  };
}

function log(level: string, text: unknown, sample = -1): void {
  const { position } = progress;
  const samplesPerLog = (setup.sampleRate ?? 1e6) / LOGS_PER_SECOND;
  logCredit = Math.min(LOG_BURST, logCredit + (position - creditedUntil) / samplesPerLog);
  creditedUntil = position;
  if (logCredit < 1) {
    if (mutedUntil < 0)
      call(
        'log',
        'warning',
        `The script logs more than ${LOGS_PER_SECOND} messages a second; the rest are dropped.`,
        position,
      );
    mutedUntil = position + LOGS_PER_SECOND * samplesPerLog;
    mutedCount++;
    return;
  }
  if (mutedCount > 0) call('log', 'warning', `${mutedCount} messages were dropped.`, position);
  mutedCount = 0;
  logCredit--;
  call('log', level, String(text), sample >= 0 ? toSample(sample) : position);
}

function emphasizer(status: number): () => void {
  return () => {
    if (item) item.status = status;
  };
}

/** Passes a call on, with the arguments at these places made text. */
function forward(name: string, ...textAt: number[]): (...parameters: unknown[]) => void {
  return (...parameters) => {
    for (const place of textAt) parameters[place] = parameters[place] === undefined ? '' : String(parameters[place]);
    call(name, ...parameters);
  };
}

export const output = {
  dec_item_new(channel: number, start: number, end: number): number {
    if (item) commitItem();
    item = {
      channel: floor(channel),
      start: toSample(start),
      end: toSample(end),
      status: 0,
      labels: [],
      marks: null,
      type: null,
      fields: null,
    };
    return 1;
  },

  dec_item_add_content(text: unknown): void {
    item?.labels.push(String(text));
  },

  dec_item_add_sample_point(sample: number, mark: unknown): void {
    if (item)
      (item.marks ??= []).push([toSample(sample), String(typeof mark === 'boolean' ? Number(mark) : (mark ?? 'P'))]);
  },

  dec_item_set_type(type: unknown, fields: unknown = null): void {
    if (item) [item.type, item.fields] = [String(type), fields];
  },

  dec_item_emphasize_error: emphasizer(1),
  dec_item_emphasize_warning: emphasizer(2),
  dec_item_emphasize_success: emphasizer(3),
  dec_item_end: commitItem,

  hex_view_add_byte(channel: number, start: number, end: number, value: number): void {
    send(Op.Byte, channel, toSample(start), toSample(end), value);
  },

  vac_append_sample(id: number, sample: number, value: number): void {
    send(Op.Point, id, toSample(sample), 0, value);
  },

  packet_view_add_packet: forward('packet', 4, 5, 6, 7),
  vac_create_channel: forward('createVac', 1, 2, 3),
  vac_remove_channel: forward('removeVac'),
  vac_set_size: forward('setVacSize'),
  vac_set_color: forward('setVacColor', 1),
  vac_set_unit: forward('setVacUnit', 1),
  console_info_msg: logger('info'),
  console_warning_msg: logger('warning'),
  console_error_msg: logger('error'),
};
