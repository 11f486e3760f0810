import type { Span } from '../../../lib/sdk/script.ts';

/** What follows one start condition, up to the next start or stop. */
export interface Transfer extends Span {
  address: number;
  isRead: boolean;
  /** False if the address was not acknowledged. */
  isAnswered: boolean;
  bytes: number[];
}

/** More than any sensor sends, so that a long transfer cannot fill the memory. */
const MAX_BYTES = 64;

/** Draws the fields that `i2c.js` reads. */
export function drawI2cForm(addresses: readonly number[]): void {
  ScanaStudio.gui_add_ch_selector('scl', 'Clock', 'SCL');
  ScanaStudio.gui_add_ch_selector('sda', 'Data', 'SDA');
  ScanaStudio.gui_add_hidden_field('only_addresses', addresses.join());
}

export function validateI2cForm(): string {
  return ScanaStudio.gui_get_value('scl') === ScanaStudio.gui_get_value('sda')
    ? 'scl and sda are the same channel. Choose two different ones.'
    : '';
}

let open: Transfer | undefined;
let expectsAddress = false;

/** Decodes the bus so far, and hands over each transfer that has ended. */
export function readI2cTransfers(resume: boolean, onTransfer: (transfer: Transfer) => void): void {
  if (!resume)
    for (const role of ['scl', 'sda']) ScanaStudio.gui_set_hidden_field(`ch_${role}`, ScanaStudio.gui_get_value(role));
  for (const item of ScanaStudio.pre_decode('i2c.js', resume)) {
    const { content } = item;
    if (content === 'ACK') continue;
    if (content[0] === '0') {
      const value = Number(content);
      if (expectsAddress) {
        open = {
          channel: item.channel_index,
          start: item.start_sample_index,
          end: 0,
          address: value >> 1,
          isRead: (value & 1) === 1,
          isAnswered: true,
          bytes: [],
        };
      } else if (open && open.bytes.length < MAX_BYTES) open.bytes.push(value);
      if (open) open.end = item.end_sample_index;
      expectsAddress = false;
      continue;
    }
    // A NACK ends a transfer as surely as a stop, and a capture may end between the two.
    if (open && content === 'NACK' && open.bytes.length === 0) open.isAnswered = false;
    if (open) onTransfer(open);
    open = undefined;
    expectsAddress = content === 'START' || content === 'RE-START';
  }
}
