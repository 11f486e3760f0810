import { addItem, addPacket, type Span } from '../../../lib/sdk/script.ts';

const QUANTITIES = {
  temperature: { title: 'Temperature', unit: '°C', color: '#e5605e' },
  humidity: { title: 'Humidity', unit: '%', color: '#4e9be6' },
};
export type Quantity = keyof typeof QUANTITIES;
export type Reading = Partial<Record<Quantity, number>>;

const vacs = new Map<string, number>();

/** Temperature and humidity get the ids 0 and 1, whichever is read first. */
export function createClimateVacs(): void {
  vacOf('temperature', '');
  vacOf('humidity', '');
}

function vacOf(quantity: Quantity, sensor: string): number {
  const { title, unit, color } = QUANTITIES[quantity];
  const name = `${title} ${sensor}`.trim();
  if (!vacs.has(name)) {
    ScanaStudio.vac_create_channel(vacs.size, unit, sensor ? '' : color, name);
    vacs.set(name, vacs.size);
  }
  return vacs.get(name)!;
}

/** Outputs a reading as an item, a packet and points. `sensor` tells apart several on one bus. */
export function reportReading(span: Span, device: string, reading: Reading, sensor = ''): void {
  const values = Object.entries(reading) as [Quantity, number][];
  const text = values.map(([quantity, value]) => `${value.toFixed(2)} ${QUANTITIES[quantity].unit}`).join(', ');
  addItem(span, 'reading', sensor ? { ...reading, sensor } : reading, [
    sensor ? `${sensor}: ${text}` : text,
    values[0][1].toFixed(1),
  ]);
  addPacket(span, `${device} ${sensor}`.trim(), text);
  for (const [quantity, value] of values) ScanaStudio.vac_append_sample(vacOf(quantity, sensor), span.end, value);
}

export function reportError(span: Span, device: string, reason: string): void {
  addItem(span, 'error', { reason }, [reason, 'Error'], true);
  addPacket(span, device, reason, true);
}
