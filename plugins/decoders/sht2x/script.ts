// Sensirion SHT20, SHT21 and SHT25, and the compatible HTU21D. Formulas are those of the SHT21 datasheet, section 6.
import { addItem, addPacket, buildDemo, hex } from '../../../lib/sdk/script.ts';
import { createClimateVacs, type Quantity, reportError, reportReading } from '../common/climate.ts';
import { sensirionCrc } from '../common/crc.ts';
import { drawI2cForm, readI2cTransfers, type Transfer, validateI2cForm } from '../common/i2c-transfers.ts';
import { demo } from './demo.ts';

/*! <NAME> SHT2x </NAME> <DESCRIPTION> Sensirion temperature and humidity sensor, on I2C </DESCRIPTION> */

const ADDRESS = 0x40;
const MEASUREMENTS: Record<number, Quantity> = {
  0xe3: 'temperature',
  0xf3: 'temperature',
  0xe5: 'humidity',
  0xf5: 'humidity',
};
const OTHER_COMMANDS: Record<number, string> = {
  0xe6: 'Write user register',
  0xe7: 'Read user register',
  0xfe: 'Soft reset',
};
const STATUS_BITS = 0b11;

/** What the next answer holds. A master polls for it, so it stays through reads that are not acknowledged. */
let expected: Quantity | undefined;

export const on_draw_gui_decoder = (): void => drawI2cForm([ADDRESS]);
export const on_eval_gui_decoder = validateI2cForm;
export const on_build_demo_signals = (): void => buildDemo(demo);

export function on_decode_signals(resume: boolean): void {
  if (!resume) createClimateVacs();
  readI2cTransfers(resume, (transfer) => {
    if (transfer.address !== ADDRESS || transfer.bytes.length === 0) return;
    if (transfer.isRead) readAnswer(transfer);
    else readCommand(transfer);
  });
}

function readCommand(transfer: Transfer): void {
  const [command] = transfer.bytes;
  expected = MEASUREMENTS[command];
  const name = expected ? `Measure ${expected}` : (OTHER_COMMANDS[command] ?? 'Command');
  addItem(transfer, 'command', { command }, [`${name} (0x${hex(command)})`, name]);
  addPacket(transfer, 'SHT2x', name);
}

function readAnswer(transfer: Transfer): void {
  const { bytes } = transfer;
  const quantity = expected;
  expected = undefined;
  if (!quantity || bytes.length < 2) return;
  // The master may leave the checksum unread.
  if (bytes.length > 2 && sensirionCrc(bytes.slice(0, 3), 0) !== 0)
    return reportError(transfer, 'SHT2x', 'Bad checksum');
  const fraction = (((bytes[0] << 8) | bytes[1]) & ~STATUS_BITS) / 65_536;
  reportReading(
    transfer,
    'SHT2x',
    quantity === 'temperature' ? { temperature: -46.85 + 175.72 * fraction } : { humidity: -6 + 125 * fraction },
  );
}
