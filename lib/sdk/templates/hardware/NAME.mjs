// An oven. Replace `openOven` with code that talks to your own instrument.

/** Stands in for a serial port or a socket. The oven holds whole degrees only. */
function openOven() {
  const oven = { target: 20, temperature: 20 };
  return {
    setTarget(/** @type {number} */ degrees) {
      if (degrees - oven.temperature > 150) throw new Error('It heats by at most 150 °C at a time.');
      oven.target = Math.round(degrees);
    },
    readTarget: () => oven.target,
    readTemperature: () => (oven.temperature += (oven.target - oven.temperature) / 10),
    close() {},
  };
}

/** @type {import('./hardware.d.ts').HardwarePlugin} */
export default {
  settings: {
    target: { type: 'float', unit: '°C', min: 0, max: 250, value: 20, description: 'What it heats to' },
    temperature: { type: 'float', unit: '°C', read_only: true, description: 'What it has reached' },
  },
  operations: { cool: 'Let it cool down' },

  connect(connection) {
    const oven = openOven();
    connection.bind('target', { write: oven.setTarget, read: oven.readTarget, readBack: true });
    connection.bind('temperature', { read: oven.readTemperature });
    connection.operation('cool', () => {
      oven.setTarget(20);
      connection.report({ target: 20 });
    });
    connection.poll(1000, () => connection.plot({ title: 'Temperature', unit: '°C', value: oven.readTemperature() }));
    return oven.close;
  },
};
