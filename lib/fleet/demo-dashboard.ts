import type { Dashboard, PlacedWidget, PropertyValues } from '../model/dashboard.ts';

type Place = [x: number, y: number, width: number, height: number];

function widget(
  type: string,
  title: string,
  [x, y, width, height]: Place,
  cells: string[][],
  properties: PropertyValues = {},
): PlacedWidget {
  const filled = cells.map((channels) => ({ inputs: { channels }, properties }));
  return { id: `${type}-${x}-${y}`, type, title, x, y, width, height, unified: true, cells: filled };
}

const CLIMATE = ['climate-chamber/sht3x/Temperature', 'climate-chamber/sht3x/Humidity'];

export const DEMO_DASHBOARD: Dashboard = {
  version: 1,
  title: 'Lab overview',
  device: 'motor-rig',
  range_seconds: 60,
  refresh_hz: 50,
  widgets: [
    widget(
      'meter',
      'Climate chamber',
      [0, 0, 9, 3],
      CLIMATE.map((channel) => [channel]),
      { decimals: 2 },
    ),
    widget('meter', 'Motor', [9, 0, 5, 3], [['motor-rig/can/Speed']], { decimals: 0 }),
    widget('lamp', 'Field node', [14, 0, 5, 3], [['field-node/uart/Battery']], {
      threshold: 3.3,
      high_text: 'Battery good',
      low_text: 'Battery low',
    }),
    widget('control', 'Bench supply', [19, 0, 5, 3], [[]], { path: 'hw/bench-supply/voltage' }),
    widget('chart', 'Temperature and humidity', [0, 3, 14, 6], [CLIMATE]),
    widget('bars', 'Motor rig', [14, 3, 10, 6], [['motor-rig/load/Load', 'motor-rig/spectrum/Spectrum']], {
      title: 'Load, and vibration by frequency',
    }),
    widget('spectrum', 'RF monitor', [0, 9, 9, 7], [['rf-monitor/instrument']]),
    widget('waterfall', 'RF over time', [9, 9, 7, 7], [['rf-monitor/instrument/RMS']]),
    widget('packets', 'CAN frames', [16, 9, 8, 7], [[]], { source: '$device' }),
  ],
};
