import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import type { Command } from '../command.ts';
import { printLine } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { putDecoder } from '../stack/put-decoder.ts';

export const command: Command = {
  operands: ['DEVICE', 'DECODER'],
  flags: {
    trigger: { help: "Run the script's trigger, not its decoder" },
    replace: { help: 'Replace the one with the same id' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: [
    'bench uart:rx=D3:baudrate=auto',
    "bench 'formula:id=fahrenheit:formula={sht3x/Temperature} * 1.8 + 32:unit=°F'",
    'bench threshold:id=too-hot:channel=sht3x/Temperature:above=30:hold=10s:hysteresis=1',
  ],

  async run(given) {
    const [device, text] = given.operands;
    const [spec] = given.isSet('trigger') ? parseDecoderSpecs([], [text]) : parseDecoderSpecs([text]);
    await putDecoder(new Gateway(given), device, spec, { onlyNew: !given.isSet('replace') });
    printLine(`Added ${device}/${spec.id}.`);
  },
};
