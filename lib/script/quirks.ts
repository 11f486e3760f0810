/** What one script needs for itself. Everything else that the host does is a general rule. */
export interface Quirks {
  /** A replacement to make in the source before it is parsed. */
  repair?: [RegExp, string];
  /**
   * The script looks one transition ahead, and so never handles the last. At the end of a capture each channel gets
   * one more, at the same level or the opposite one. Clocked decoders would take it for an edge, so it is not general.
   */
  closingEntry?: 'same' | 'flipped';
  /** The ids of channel selectors that get no closing entry. */
  clocks?: string[];
  /** The script decodes only when `resume` is false, so it is always called that way, while its sub-decoder goes on. */
  ignoresResume?: boolean;
  /** The script takes the end of each batch from `pre_decode` for the end of a frame. Its user is warned. */
  needsOneBatch?: boolean;
}

/** By the NAME tag of the header, which survives renaming the file. */
const QUIRKS = new Map<string, Quirks>([
  ['1-Wire', { closingEntry: 'same' }],
  ['ARM TPIU Trace', { closingEntry: 'flipped', clocks: ['tpiu_clk'] }],
  ['CAN Bus', { closingEntry: 'same' }],
  ['DHTxx', { closingEntry: 'same' }],
  ['DMX-512', { needsOneBatch: true }],
  ['FDX-B', { needsOneBatch: true }],
  // Of two edges on one sample it takes SDA's first, which makes a start or a stop of data that changes as SCL falls.
  [
    'I2C',
    { closingEntry: 'same', repair: [/\b(\w+_scl)\.sample_index < \w+_sda\.sample_index(?=\))/, '$& + 1 - $1.value'] },
  ],
  ['Memory bus', { closingEntry: 'flipped' }],
  ['MODBUS', { needsOneBatch: true }],
  ['NMEA_2000', { ignoresResume: true }],
  // A declaration that ends in a comma instead of a semicolon.
  ['Servomotor', { repair: [/(var freq_carrier\b[^;\n]*),(?=\s*(\/\/.*)?\s+if\b)/, '$1;'] }],
  // It rounds a bit's width down to whole samples, which at few samples a bit drifts into the wrong bit.
  ['UART', { repair: [/Math\.floor(\(sampl\w+_rate \/ baud\))/g, '($1 < 32 ? $1 : $&)'] }],
]);

export function quirksOf(name: string | undefined): Quirks {
  return QUIRKS.get(name ?? '') ?? {};
}
