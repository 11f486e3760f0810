import type { Values } from '../decode/decoder.ts';
import { builtInKernel } from '../decode/kernel/kernel.ts';
import type { Channel } from '../model/block.ts';
import { chooseChannels } from '../model/channel-choice.ts';
import { LimitError } from '../model/errors.ts';
import {
  type ChannelField,
  type ChoiceField,
  type ContainersField,
  type Field,
  fieldsOf,
  type Form,
  type FormNode,
  type FormValue,
  type Options,
} from '../model/form.ts';
import { optionOf, valueOf } from '../model/form-values.ts';
import type { KernelManifest } from '../sdk/manifest.ts';
import type { Calls } from './sandbox.ts';

const MAX_FORM_ENTRIES = 20_000;

const text = (value: unknown): string => String(value ?? '').slice(0, 4096);
const isSet = (value: unknown): boolean => Boolean(value) && value !== 'false';

/** Builds the form schema from a script's `gui_*` calls, and answers for its values while it is being drawn. */
export class FormRecorder {
  readonly form: Form = { pages: [] };
  /** Kernels whose forms the script has imported. */
  readonly kernels: KernelManifest[] = [];
  /** The lists that new nodes go into, the innermost last, each with what opened it. */
  private open: { by: 'page' | 'tab' | 'container'; children: FormNode[] }[] = [];
  private readonly groups: ContainersField[] = [];
  private readonly fields = new Map<string, Field>();
  private readonly overrides: Values = new Map();
  private combo: ChoiceField | undefined;
  private entries = 0;

  constructor(
    private readonly options: Options,
    private readonly channels: readonly Channel[],
    /** Channels that an earlier pass over all the pages has settled. */
    private readonly settled?: Values,
  ) {}

  readonly calls: Calls = {
    gui_add_ch_selector: (id, caption, rename, preset) => {
      const fallback = Number(preset ?? -1) >= 0 ? Number(preset) : undefined;
      this.add({
        kind: 'channel',
        id: text(id),
        caption: text(caption),
        rename: text(rename) || undefined,
        default: fallback,
        otherwise: 'next-unused',
      });
    },
    gui_add_combo_box: (id, caption) =>
      this.add(
        (this.combo = { kind: 'choice', id: text(id), caption: text(caption), choices: [], default: 0, byIndex: true }),
      ),
    gui_add_item_to_combo_box: (entry, isSelected) => {
      this.count();
      if (this.combo && isSet(isSelected)) this.combo.default = this.combo.choices.length;
      this.combo?.choices.push(text(entry));
    },
    gui_add_check_box: (id, caption, isChecked) =>
      this.add({ kind: 'checkbox', id: text(id), caption: text(caption), default: isSet(isChecked) }),
    gui_add_text_input: (id, caption, preset) =>
      this.add({ kind: 'text', id: text(id), caption: text(caption), default: text(preset) }),
    gui_add_engineering_form_input_box: (id, caption, min, max, preset, unit) =>
      this.add({
        kind: 'number',
        id: text(id),
        caption: text(caption),
        min: Number(min),
        max: Number(max),
        default: Number(preset),
        unit: text(unit),
      }),
    gui_add_baud_selector: (id, caption, preset) =>
      this.add({ kind: 'baud', id: text(id), caption: text(caption), default: Number(preset) || 9600 }),
    gui_add_file_load: (id, caption, filter) =>
      this.add({ kind: 'file', id: text(id), caption: text(caption), mode: 'load', filter: text(filter) }),
    gui_add_file_save: (id, caption, filter) =>
      this.add({ kind: 'file', id: text(id), caption: text(caption), mode: 'save', filter: text(filter) }),
    gui_add_directory_path: (id, caption) =>
      this.add({ kind: 'file', id: text(id), caption: text(caption), mode: 'directory', filter: '' }),
    gui_add_hidden_field: (id, value) => this.add({ kind: 'hidden', id: text(id), default: toValue(value) }),
    gui_set_hidden_field: (id, value) => {
      this.count();
      this.overrides.set(text(id), toValue(value));
    },
    gui_add_info_label: (label) => this.add({ kind: 'label', text: text(label) }),
    gui_add_separator: (title) => this.add({ kind: 'separator', title: text(title) }),
    gui_add_new_tab: (caption, isExpanded) => {
      const children: FormNode[] = [];
      this.add({ kind: 'tab', caption: text(caption), expanded: isSet(isExpanded), children });
      this.enter('tab', children);
    },
    gui_end_tab: () => this.leave('tab'),
    gui_add_new_selectable_containers_group: (id, caption) => {
      this.groups.push({ kind: 'containers', id: text(id), caption: text(caption), containers: [], default: 0 });
      this.add(this.groups.at(-1)!);
    },
    gui_end_selectable_containers_group: () => void this.groups.pop(),
    gui_add_new_container: (caption, isSelected) => {
      const [group, children] = [this.groups.at(-1), []];
      if (!group) return;
      this.count();
      if (isSet(isSelected)) group.default = group.containers.length;
      group.containers.push({ caption: text(caption), children });
      this.enter('container', children);
    },
    gui_end_container: () => this.leave('container'),
    importKernelForm: (name) => {
      const { manifest } = builtInKernel(text(name));
      this.kernels.push(manifest);
      for (const field of manifest.form) this.add(field);
    },
    gui_get_value: (id) => this.valueSoFar(text(id)),
  };

  beginPage(): void {
    this.open = [{ by: 'page', children: [] }];
    this.form.pages.push(this.open[0].children);
  }

  /** Every value, checked. */
  values(): Values {
    const values: Values = this.channelValues(this.options);
    for (const field of this.fields.values()) {
      if (field.kind !== 'channel') values.set(field.id, valueOf(field, optionOf(this.options, field.id)));
    }
    return new Map([...values, ...this.overrides]);
  }

  /** A field may be only half drawn, so what the user typed is not refused yet. */
  private valueSoFar(id: string): FormValue {
    const field = this.fields.get(id);
    if (!field || this.overrides.has(id)) return this.overrides.get(id);
    const read = (options: Options): FormValue =>
      field.kind === 'channel' ? this.channelValues(options).get(id) : valueOf(field, optionOf(options, id));
    try {
      return read(this.options);
    } catch {
      return 'default' in field ? field.default : undefined;
    }
  }

  private channelValues(options: Options): Values {
    const selectors = [...this.fields.values()].filter((field): field is ChannelField => field.kind === 'channel');
    if (selectors.every(({ id }) => this.settled?.has(id)))
      return new Map(selectors.map(({ id }) => [id, this.settled!.get(id)]));
    return chooseChannels(selectors, options, this.channels);
  }

  private add(node: FormNode): void {
    this.count();
    // Outside a draw function there is no page, and the call means nothing.
    this.open.at(-1)?.children.push(node);
    for (const field of this.open.length > 0 ? fieldsOf({ pages: [[node]] }) : []) {
      this.fields.set(field.id, field);
      this.overrides.delete(field.id);
    }
  }

  private enter(by: 'tab' | 'container', children: FormNode[]): void {
    if (this.open.length > 32) throw new LimitError('its form is nested deeper than the limit of 32.');
    if (this.open.length > 0) this.open.push({ by, children });
  }

  /** Also closes whatever the script left open inside. */
  private leave(by: 'tab' | 'container'): void {
    const depth = this.open.findLastIndex((level) => level.by === by);
    if (depth > 0) this.open.length = depth;
  }

  private count(): void {
    if (++this.entries > MAX_FORM_ENTRIES)
      throw new LimitError(`its form passed the limit of ${MAX_FORM_ENTRIES} entries.`);
  }
}

export function toValue(value: unknown): FormValue {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  return value === null || value === undefined ? undefined : text(value);
}
