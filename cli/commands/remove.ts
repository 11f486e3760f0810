import { checkName } from '../../lib/model/names.ts';
import type { Command } from '../command.ts';
import { devicePath, Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

export const command: Command = {
  operands: ['DEVICE', 'ID'],
  flags: STACK_FLAGS,
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench too-hot'],

  async run(given) {
    const [device, id] = given.operands;
    await new Gateway(given).json(
      devicePath(device, `/decoders/${checkName('decoder', id)}`),
      { origin: 'tapline' },
      'DELETE',
    );
  },
};
