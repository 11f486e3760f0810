// How the guest, inside QuickJS, talks to its host. Numbers go through a shared mailbox, whose first element is the
// operation; the host function takes and returns at most one string.

/** The open item's first marks lie in the mailbox, each as its sample and its letter's place in `MARK_LETTERS`. */
export const FIRST_MARK = 16;
export const MARK_LETTERS = [...'01PUDRX'];
export const MAILBOX_NUMBERS = FIRST_MARK + 2 * 64;
/** Transitions that the guest holds of one channel at a time. The host keeps the rest, where they cost less. */
export const WINDOW = 1024;

export const Op = {
  /** [name, ...arguments] as JSON; the result comes back as JSON. For everything that is not hot. */
  Call: 0,
  /** file name → a function that runs that script in a scope of its own, or with `inline` set, its value. */
  Load: 1,
  /** channel, index → count (0 past the end), first index, parity, whether the window is Int32; or 0, length, level. */
  Window: 2,
  /** channel, sample → index, sample and level of the last transition before it. */
  Seek: 3,
  /** channel, sample → level. */
  Level: 4,
  /** position → samples available. */
  Available: 5,
  /** The arguments of `sync_decode` as JSON → its result as JSON. */
  SyncDecode: 6,
  /** [source, restart] as JSON → the items as JSON. */
  PreDecode: 7,
  /**
   * channel, start, end, status, the number of labels, where the mailbox's marks end;
   * [type, fields] as JSON or nothing, labels and further marks, separated.
   */
  Item: 8,
  /** id, sample, value. */
  Point: 9,
  /** channel, start, end, value. */
  Byte: 10,
  /** channel, level, count → the channel's position. */
  Hold: 11,
  /** channel, start, end, whether it is a root; title, content and their colours, separated. */
  Packet: 12,
} as const;
export type Op = (typeof Op)[keyof typeof Op];

/** Joins the texts of the commonest calls, for which JSON is too slow. It is ASCII, since wider text is slow too. */
export const SEPARATOR = '\x1e\x7f\x06\x1c\x11\x1f';

export const STATUSES = [undefined, 'error', 'warning', 'success'] as const;

/** What the guest is told before its script loads. */
export interface GuestSetup {
  /** Null if the capture states none. */
  sampleRate: number | null;
  channelCount: number;
  isPreDecoding: boolean;
}

/** Labelled items in columns: four numbers for each, the last being its label's index. */
export interface LabelledBatch {
  labels: string[];
  numbers: number[];
}
