import type { OfferExamplesRequest } from '../../proto/generated/tapline/v1/settings.ts';
import type { DeviceSpec } from '../model/fleet.ts';
import { DEMO_DASHBOARD } from './demo-dashboard.ts';

const CAN =
  'can:nominal_bitrate=500000:plot.Speed=frame.data,id=0x101,length=16,scale=0.25,unit=rpm:plot.Winding=frame.data,id=0x102,unit=°C';
const UART = 'uart:plot.Battery=message.text,after=vbat,unit=V:plot.Signal=message.text,after=rssi,unit=dBm';

/** Simulated analyzers and instruments, for `--demo`. */
export const DEMO_DEVICES: DeviceSpec[] = [
  { name: 'climate-chamber', source: 'sim', decoders: ['sht3x', 'i2c'], tags: ['lab-1', 'climate'] },
  { name: 'motor-rig', source: 'sim', decoders: [CAN], tags: ['lab-2'] },
  { name: 'field-node', source: 'sim', decoders: [UART], tags: ['outdoor'] },
  { name: 'boiler', source: 'sim', decoders: ['ds18b20'], tags: ['lab-1', 'climate'] },
  { name: 'bench-supply', source: 'hardware:power-supply', decoders: [], tags: ['lab-2'] },
  { name: 'rf-monitor', source: 'scpi:emulated', decoders: [], tags: ['outdoor'] },
].map((device) => ({ ...device, triggers: [], folder: '.' }));

const VIBRATION =
  '(1.2 + sin(t / 2)) * sin(2 * pi * 2 * t) + (0.7 + 0.5 * cos(t / 3)) * sin(2 * pi * 6 * t) + 0.3 * sin(t)';
const RULES: [device: string, id: string, name: string, role: string, options: Record<string, string>][] = [
  ['motor-rig', 'vibration', 'formula', 'derived', { formula: VIBRATION, title: 'Vibration', unit: 'g', rate: '20' }],
  ['motor-rig', 'load', 'formula', 'derived', { formula: '55 + 35 * sin(t / 3)', title: 'Load', unit: '%' }],
  [
    'motor-rig',
    'spectrum',
    'fft',
    'derived',
    { channel: 'vibration/Vibration', lines: '5', overlap: '80', title: 'Spectrum', window: 'rectangular' },
  ],
  ['climate-chamber', 'bad-checksum', 'match', 'alert', { decoder: 'sht3x', error: 'yes', webhook: 'none' }],
];

export const DEMO_EXAMPLES: OfferExamplesRequest = {
  rules: RULES.map(([device, id, name, role, options]) => ({
    device,
    id,
    setup: { name, role, options, module: '', past: undefined },
    onlyNew: true,
    origin: '',
  })),
  documents: [{ path: 'dashboard/home', json: JSON.stringify(DEMO_DASHBOARD), revision: 0 }],
};
