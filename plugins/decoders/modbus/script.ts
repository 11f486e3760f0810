// Modbus RTU, after "MODBUS over Serial Line" V1.02. A frame ends at a silence of 3.5 characters.
import { addItem, addPacket, buildDemo, hex } from '../../../lib/sdk/script.ts';
import { modbusCrc } from '../common/crc.ts';
import { demo } from './demo.ts';

/*! <NAME> Modbus </NAME> <DESCRIPTION> Modbus RTU frames, on UART </DESCRIPTION> */

const SHORTEST_FRAME = 4;
const EXCEPTION = 0x80;
const FUNCTIONS: Record<number, string> = {
  1: 'Read coils',
  2: 'Read discrete inputs',
  3: 'Read holding registers',
  4: 'Read input registers',
  5: 'Write coil',
  6: 'Write register',
  7: 'Read exception status',
  8: 'Diagnostics',
  15: 'Write coils',
  16: 'Write registers',
  17: 'Report server ID',
  22: 'Mask write register',
  23: 'Read and write registers',
  43: 'Encapsulated transport',
};

/** For each line, the characters since its last silence. */
const bursts: Record<string, KernelRecord[]> = { rx: [], tx: [] };

export function on_draw_gui_decoder(): void {
  ScanaStudio.gui_import_from_kernel('uart');
  ScanaStudio.gui_add_hidden_field('packet_terminator', -1);
  // Short of 3.5, for devices that cut the silence fine, and beyond the 1.5 that may pass inside a frame.
  ScanaStudio.gui_add_hidden_field('packet_gap', 2.5);
}

export const on_build_demo_signals = (): void => buildDemo(demo);

export function on_decode_signals(): void {
  for (const record of ScanaStudio.kernel_records('uart')) {
    const burst = bursts[record.fields!.line as string];
    if (record.type === 'data') burst.push(record);
    else if (record.type === 'message') splitBurst(burst.splice(0), record.fields!.cut_off === true);
  }
}

const valuesOf = (characters: KernelRecord[]): number[] =>
  characters.map(({ fields }) => (fields!.value as number) & 0xff);

/** Devices answer sooner than the standard allows, so a burst is split wherever a checksum ends a frame. */
function splitBurst(characters: KernelRecord[], isCutOff: boolean): void {
  while (characters.length > 0) {
    const bytes = valuesOf(characters);
    const ends: number[] = [];
    for (let length = 1, crc = 0xffff; length <= bytes.length; length++) {
      crc = modbusCrc([bytes[length - 1]], crc);
      if (crc === 0 && length >= SHORTEST_FRAME) ends.push(length);
    }
    // Zeros after a frame keep its checksum at zero, and a frame may end in a zero itself; its function knows its length.
    const length =
      ends.filter((end) => usualLengths(bytes).includes(end)).pop() ??
      (ends.includes(bytes.length) ? bytes.length : ends[0]);
    if (length === undefined && isCutOff) return;
    report(characters.splice(0, length ?? bytes.length));
  }
}

/** The lengths of a request and of a response that begin with these bytes. */
function usualLengths([, code, count, , , , written]: number[]): number[] {
  if (code & EXCEPTION) return [5];
  if (code >= 1 && code <= 4) return [8, 5 + count];
  return code === 15 || code === 16 ? [8, 9 + written] : code === 5 || code === 6 ? [8] : [];
}

function report(characters: KernelRecord[]): void {
  const [{ channel, start, fields }] = characters;
  const span = { channel, start, end: characters[characters.length - 1].end };
  const bytes = valuesOf(characters);
  const line = fields!.line;
  if (bytes.length < SHORTEST_FRAME)
    return addItem(span, 'error', { line, data: bytes }, ['Too short for a frame', 'Error'], true);

  const [unit, code] = bytes;
  const data = bytes.slice(2, -2);
  const isCrcOk = modbusCrc(bytes) === 0;
  const name = `${FUNCTIONS[code & ~EXCEPTION] ?? `Function ${code & ~EXCEPTION}`}${code & EXCEPTION ? ' failed' : ''}`;
  const text = `${name}${data.length > 0 ? ':' : ''}${data.map((byte) => ` ${hex(byte)}`).join('')}${isCrcOk ? '' : ' (bad CRC)'}`;
  addItem(
    span,
    'frame',
    { line, unit, function: code, data, crc_ok: isCrcOk },
    [`Unit ${unit}, ${text}`, name],
    !isCrcOk,
  );
  addPacket(span, `Modbus unit ${unit}`, text, !isCrcOk);
}
