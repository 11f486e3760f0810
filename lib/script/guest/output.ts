import { FIRST_MARK, MAILBOX_NUMBERS, MARK_LETTERS, Op, SEPARATOR } from '../protocol.ts';
import { box, call, host, setup, stringify, toSample } from './link.ts';
import { position } from './transitions.ts';

/** A script may log this many messages at once, and `LOGS_PER_SECOND` of capture time after that. */
const LOG_BURST = 1000;
const LOGS_PER_SECOND = 10;

const MARK_PLACES: Record<string, number | undefined> = Object.setPrototypeOf(
  Object.fromEntries(MARK_LETTERS.map((letter, place) => [letter, place])),
  null,
);

// The open item, as variables, which QuickJS reaches much faster than properties.
let isOpen = false;
let [itemChannel, itemStart, itemEnd, status, labelCount, marksEnd] = [0, 0, 0, 0, 0, 0];
/** Its type and fields as JSON, or nothing; then each label, and each mark's sample and letter, after a separator. */
let [meaning, labels, marks] = ['', '', ''];

let logCredit = LOG_BURST;
/** While the credit is spent, the position from which there is some again. */
let mutedUntil = -1;
let creditedUntil = 0;
let mutedCount = 0;

function send(op: Op, channel: number, start: number, end: number, value: number, text?: string): void {
  box[1] = channel;
  box[2] = start;
  box[3] = end;
  box[4] = value;
  box[0] = op;
  host(text);
}

export function commitItem(): void {
  const isComplete = isOpen && labelCount > 0;
  isOpen = false;
  if (!isComplete) return;
  box[5] = labelCount;
  box[6] = marksEnd;
  send(Op.Item, itemChannel, itemStart, itemEnd, status, meaning + labels + marks);
}

function logger(level: string): (text: unknown, sample?: number) => void {
  return (text, sample) => {
    // Kept this short because some scripts log at every edge.
    if (position < mutedUntil) mutedCount++;
    else log(level, text, sample);
  };
}

function log(level: string, text: unknown, sample = -1): void {
  // What a sub-decoder logs is never shown.
  if (setup.isPreDecoding) return void (mutedUntil = Infinity);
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

function emphasizer(emphasis: number): () => void {
  return () => {
    status = emphasis;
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
    if (isOpen) commitItem();
    itemChannel = +channel;
    itemStart = +start;
    itemEnd = +end;
    status = labelCount = 0;
    marksEnd = FIRST_MARK;
    meaning = labels = marks = '';
    isOpen = true;
    return 1;
  },

  dec_item_add_content(text: unknown): void {
    if (!isOpen) return;
    labels += SEPARATOR + text;
    labelCount++;
  },

  dec_item_add_sample_point(sample: number, mark: unknown): void {
    if (!isOpen) return;
    // QuickJS is slow to make text of a number, so that is left for marks that the mailbox cannot take.
    const place = MARK_PLACES[mark as string];
    if (place !== undefined && marksEnd < MAILBOX_NUMBERS && !marks) {
      box[marksEnd] = sample;
      box[marksEnd + 1] = place;
      marksEnd += 2;
    } else marks += SEPARATOR + sample + SEPARATOR + (typeof mark === 'boolean' ? +mark : (mark ?? 'P'));
  },

  dec_item_set_type(type: unknown, fields: unknown = null): void {
    if (isOpen) meaning = stringify([String(type), fields]);
  },

  dec_item_emphasize_error: emphasizer(1),
  dec_item_emphasize_warning: emphasizer(2),
  dec_item_emphasize_success: emphasizer(3),
  dec_item_end: commitItem,

  hex_view_add_byte(channel: number, start: number, end: number, value: number): void {
    send(Op.Byte, channel, start, end, value);
  },

  vac_append_sample(id: number, sample: number, value: number): void {
    send(Op.Point, id, sample, 0, value);
  },

  packet_view_add_packet(
    isRoot: unknown,
    channel: number,
    start: number,
    end: number,
    title = '',
    content = '',
    titleColor = '',
    contentColor = '',
  ): void {
    send(
      Op.Packet,
      channel,
      start,
      end,
      isRoot ? 1 : 0,
      title + SEPARATOR + content + SEPARATOR + titleColor + SEPARATOR + contentColor,
    );
  },

  vac_create_channel: forward('createVac', 1, 2, 3),
  vac_remove_channel: forward('removeVac'),
  vac_set_size: forward('setVacSize'),
  vac_set_color: forward('setVacColor', 1),
  vac_set_unit: forward('setVacUnit', 1),
  console_info_msg: logger('info'),
  console_warning_msg: logger('warning'),
  console_error_msg: logger('error'),
};
