import type { DeviceSpec } from '../model/fleet.ts';

const DECODERS: Record<string, string[]> = {
  'climate-chamber': ['sht3x'],
  'motor-rig': [
    'can:nominal_bitrate=500000:plot.Speed=frame.data,id=0x101,length=16,scale=0.25,unit=rpm:plot.Winding=frame.data,id=0x102,unit=°C',
  ],
  'field-node': ['uart:plot.Battery=message.text,after=vbat,unit=V:plot.Signal=message.text,after=rssi,unit=dBm'],
  boiler: ['ds18b20'],
};

const INSTRUMENTS = { 'bench-supply': 'hardware:power-supply', 'rf-monitor': 'scpi:emulated' };

/** Simulated analyzers and instruments, for `--demo`. */
export const DEMO_DEVICES: DeviceSpec[] = [
  ...Object.entries(DECODERS).map(([name, decoders]) => ({ name, source: 'sim', decoders })),
  ...Object.entries(INSTRUMENTS).map(([name, source]) => ({ name, source, decoders: [] })),
].map((device) => ({ ...device, triggers: [], folder: '.' }));
