// Helpers for scripts that are written in TypeScript and bundled. They use nothing but the script API.
import type { Demo, Wires } from './wires.ts';

/** The signal that the script is building. */
export const scriptWires: Wires = {
  get sampleRate() {
    return ScanaStudio.builder_get_sample_rate();
  },
  hold: (channel, level, samples) => ScanaStudio.builder_add_samples(channel, level, samples),
};

export function setting(id: string): number {
  return ScanaStudio.gui_get_value(id) as number;
}

export function addComboBox(id: string, caption: string, entries: string[], selected = 0): void {
  ScanaStudio.gui_add_combo_box(id, caption);
  entries.forEach((entry, index) => ScanaStudio.gui_add_item_to_combo_box(entry, index === selected));
}

/** A combo box of the whole numbers from `least` to `most`. */
export function addCountBox(id: string, caption: string, least: number, most: number, preset: number): void {
  const entries = Array.from({ length: most - least + 1 }, (_, index) => String(least + index));
  addComboBox(id, caption, entries, preset - least);
}

/** Fills the capture with a demo's transactions. */
export function buildDemo(demo: Demo): void {
  let channel = 0;
  const wires: Wires = {
    sampleRate: scriptWires.sampleRate,
    hold: (held, ...rest) => scriptWires.hold((channel = held), ...rest),
  };
  const addTransaction = demo(wires, setting);
  const length = ScanaStudio.builder_get_maximum_samples_count();
  for (let position = 0; position < length; position = ScanaStudio.builder_get_samples_acc(channel)) {
    addTransaction(position / wires.sampleRate);
  }
}

export interface Span {
  channel: number;
  start: number;
  end: number;
}

/** Outputs a typed item. */
export function addItem(span: Span, type: string, fields: ItemFields, labels: string[], isError = false): void {
  ScanaStudio.dec_item_new(span.channel, span.start, span.end);
  for (const label of labels) ScanaStudio.dec_item_add_content(label);
  ScanaStudio.dec_item_set_type(type, fields);
  if (isError) ScanaStudio.dec_item_emphasize_error();
  ScanaStudio.dec_item_end();
}

/** Outputs a packet with no children. */
export function addPacket(span: Span, title: string, content: string, isError = false): void {
  const { Title, Content } = ScanaStudio.PacketColors[isError ? 'Error' : 'Data'];
  ScanaStudio.packet_view_add_packet(true, span.channel, span.start, span.end, title, content, Title, Content);
}

export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}
