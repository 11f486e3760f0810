// Sensirion SHT30, SHT31 and SHT35. Commands and formulas are those of the SHT3x-DIS datasheet, section 4.
import { addItem, addPacket, buildDemo, hex } from '../../../lib/sdk/script.ts';
import { createClimateVacs, type Reading, reportError, reportReading } from '../common/climate.ts';
import { sensirionCrc } from '../common/crc.ts';
import { drawI2cForm, readI2cTransfers, type Transfer, validateI2cForm } from '../common/i2c-transfers.ts';
import { demo } from './demo.ts';

/*! <NAME> SHT3x </NAME> <DESCRIPTION> Sensirion temperature and humidity sensor, on I2C </DESCRIPTION> */

const ADDRESSES = [0x44, 0x45];
const SINGLE_SHOT = [0x24, 0x2c];
const PERIODIC = [0x20, 0x21, 0x22, 0x23, 0x27, 0x2b];
const FETCH = 0xe000;
const OTHER_COMMANDS: Record<number, string> = {
  0x30a2: 'Soft reset',
  0x3093: 'Stop measuring',
  0x306d: 'Heater on',
  0x3066: 'Heater off',
  0x3041: 'Clear status',
  0xf32d: 'Read status',
};

/** By address: false after a command whose answer is no measurement, such as the status or the serial number. */
const expectsMeasurement: Record<number, boolean> = {};
let firstAddress: number | undefined;

export function on_draw_gui_decoder(): void {
  drawI2cForm(ADDRESSES);
  ScanaStudio.gui_add_combo_box('address', 'Address');
  for (const entry of ['any', '0x44', '0x45']) ScanaStudio.gui_add_item_to_combo_box(entry);
}

export const on_eval_gui_decoder = validateI2cForm;
export const on_build_demo_signals = (): void => buildDemo(demo);

export function on_decode_signals(resume: boolean): void {
  if (!resume) createClimateVacs();
  const only = ADDRESSES[ScanaStudio.gui_get_value('address') - 1];
  readI2cTransfers(resume, (transfer) => {
    if (!ADDRESSES.includes(transfer.address) || (only && transfer.address !== only) || !transfer.isAnswered) return;
    if (transfer.isRead) readAnswer(transfer);
    else if (transfer.bytes.length >= 2) readCommand(transfer);
  });
}

function readCommand(transfer: Transfer): void {
  const [high, low] = transfer.bytes;
  const command = (high << 8) | low;
  const measuring =
    command === FETCH
      ? 'Fetch'
      : SINGLE_SHOT.includes(high)
        ? 'Measure'
        : PERIODIC.includes(high)
          ? 'Measure periodically'
          : undefined;
  const name = measuring ?? OTHER_COMMANDS[command] ?? 'Command';
  expectsMeasurement[transfer.address] = measuring !== undefined;
  addItem(transfer, 'command', { command }, [`${name} (0x${hex(command, 4)})`, name]);
  addPacket(transfer, 'SHT3x', name);
}

function readAnswer(transfer: Transfer): void {
  const { address, bytes } = transfer;
  // A capture may begin between a command and its answer, which must then be whole to be taken for a measurement.
  if (!(expectsMeasurement[address] ?? bytes.length === 6) || bytes.length < 3) return;
  const words = [bytes.slice(0, 3), bytes.slice(3, 6)].filter(({ length }) => length === 3);
  if (words.some((word) => sensirionCrc(word, 0xff) !== 0)) return reportError(transfer, 'SHT3x', 'Bad checksum');
  const [temperature, humidity] = words.map(([high, low]) => ((high << 8) | low) / 65_535);
  const reading: Reading = { temperature: -45 + 175 * temperature };
  if (humidity !== undefined) reading.humidity = 100 * humidity;
  firstAddress ??= address;
  reportReading(transfer, 'SHT3x', reading, address === firstAddress ? '' : `0x${hex(address)}`);
}
