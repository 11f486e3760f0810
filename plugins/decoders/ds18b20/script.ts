// Maxim DS18B20, DS18S20 and DS1822 thermometers. A reading is the scratchpad that follows Read Scratchpad.
import { addItem, buildDemo, type Span } from '../../../lib/sdk/script.ts';
import { reportError, reportReading } from '../common/climate.ts';
import { oneWireCrc } from '../common/crc.ts';
import { demo } from './demo.ts';

/*! <NAME> DS18B20 </NAME> <DESCRIPTION> 1-Wire thermometers, with a plot for each </DESCRIPTION> */

const READ_SCRATCHPAD = 0xbe;
const RESUME = 0xa5;
const SCRATCHPAD_BYTES = 9;
const DS18S20 = '10';
/** Family codes that share the scratchpad: DS18S20, DS1822, DS18B20, DS1825 and DS28EA00. */
const FAMILIES = [DS18S20, '22', '28', '3b', '42'];
const COMMANDS: Record<number, string> = {
  0x44: 'Convert',
  0x4e: 'Write scratchpad',
  0x48: 'Copy scratchpad',
  0xb8: 'Recall',
  0xb4: 'Read power supply',
};

/** The ROM code of the sensor that is addressed; empty after Skip ROM. */
let rom = '';
/** The function command and the bytes after it. */
let bytes: number[] = [];
let span: Span;

export const on_draw_gui_decoder = (): void => ScanaStudio.gui_import_from_kernel('onewire');
export const on_build_demo_signals = (): void => buildDemo(demo);

export function on_decode_signals(): void {
  for (const record of ScanaStudio.kernel_records('onewire')) {
    const value = record.fields?.value;
    if (record.type === 'transaction') endTransaction();
    else if (record.type === 'command' && value !== RESUME) rom = '';
    else if (record.type === 'rom') rom = value as string;
    else if (record.type === 'data' && (rom === '' || FAMILIES.includes(rom.slice(-2))))
      takeByte(record, value as number);
  }
}

function takeByte(record: KernelRecord, value: number): void {
  if (bytes.length > SCRATCHPAD_BYTES) return;
  if (bytes.push(value) === 1) {
    span = { channel: record.channel, start: record.start, end: record.end };
    if (COMMANDS[value]) addItem(span, 'command', { command: value }, [COMMANDS[value]]);
  }
  span.end = record.end;
  if (bytes[0] !== READ_SCRATCHPAD || bytes.length <= SCRATCHPAD_BYTES) return;
  const scratchpad = bytes.slice(1);
  // A bus that is stuck low reads as zeros, whose checksum is zero too.
  if (oneWireCrc(scratchpad) !== 0 || scratchpad.every((byte) => byte === 0))
    reportError(span, 'DS18B20', 'Bad checksum');
  else report(scratchpad);
}

/** Many masters read the two bytes of the temperature and no more, so there is no checksum to check. */
function endTransaction(): void {
  const scratchpad = bytes.slice(1);
  const isShortRead = bytes[0] === READ_SCRATCHPAD && scratchpad.length >= 2 && scratchpad.length < SCRATCHPAD_BYTES;
  if (isShortRead && scratchpad.some((byte) => byte !== 0xff)) report(scratchpad);
  bytes = [];
}

function report([low, high, , , configuration = 0x7f, , countRemain, countPerDegree]: number[]): void {
  const raw = ((high << 24) >> 16) | low;
  // Where the others keep their resolution, a DS18S20 has a reserved byte of ones.
  const isHalfDegrees = rom ? rom.endsWith(DS18S20) : configuration === 0xff;
  const undefinedBits = 3 - ((configuration >> 5) & 3);
  let temperature = ((raw >> undefinedBits) << undefinedBits) / 16;
  if (isHalfDegrees)
    temperature = countPerDegree ? (raw >> 1) - 0.25 + (countPerDegree - countRemain) / countPerDegree : raw / 2;
  reportReading(span, 'DS18B20', { temperature }, rom);
}
