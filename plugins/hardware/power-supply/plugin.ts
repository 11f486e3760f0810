import type { HardwarePlugin } from '../../../lib/sdk/hardware.d.ts';

const MAX_WATTS = 60;

/** A simulated bench supply on a resistor that warms up. It sets its voltage in steps of 10 mV. */
const powerSupply: HardwarePlugin = {
  settings: {
    voltage: {
      type: 'float',
      unit: 'V',
      min: 0,
      max: 30,
      step: 0.1,
      value: 5,
      logged: true,
      description: 'The set voltage',
    },
    current_limit: { type: 'float', unit: 'A', si: true, min: 0, max: 5, value: 1, description: 'The most current' },
    power_limit: { type: 'float', unit: 'W', read_only: true, description: 'The most power at these settings' },
    output: { type: 'bool', value: true, protected: true, description: 'Whether the output is on' },
    current: { type: 'float', unit: 'A', si: true, read_only: true, description: 'The measured current' },
  },
  links: [{ target: 'power_limit', formula: 'volts * amps', inputs: { volts: 'voltage', amps: 'current_limit' } }],
  operations: { reset: 'Switch the output off, and go back to 5 V' },

  connect(connection) {
    const supply = {
      voltage: connection.get('voltage'),
      limit: connection.get('current_limit'),
      isOn: connection.get<boolean>('output'),
    };
    const ohms = (): number => 12 + 0.4 * Math.sin(Date.now() / 15_000);
    const current = (): number =>
      supply.isOn ? Number(Math.min(supply.limit, supply.voltage / ohms()).toFixed(4)) : 0;
    const adjust = (change: Partial<typeof supply>): void => {
      const { voltage, limit } = { ...supply, ...change };
      if (voltage * limit > MAX_WATTS) throw new Error(`${voltage} V at ${limit} A is more than its ${MAX_WATTS} W.`);
      Object.assign(supply, change);
    };

    connection.bind('voltage', {
      write: (volts) => adjust({ voltage: Math.round(100 * volts) / 100 }),
      read: () => supply.voltage,
      readBack: true,
    });
    connection.bind('current_limit', { write: (limit) => adjust({ limit }) });
    connection.bind<boolean>('output', { write: (isOn) => adjust({ isOn }), read: () => supply.isOn });
    connection.bind('current', { read: current });
    connection.operation('reset', () => {
      adjust({ voltage: 5, isOn: false });
      connection.report({ voltage: 5, output: false });
    });
    connection.poll(500, () => connection.plot({ title: 'Current', unit: 'A', value: current() }));
  },
};

export default powerSupply;
