// The script API. Channels count from 0, and positions are sample numbers. docs/scripts.md explains the rules.

interface Transition {
  sample_index: number;
  /** The level from that sample on. */
  value: number;
}

interface SyncWord {
  /** One word for each data channel, or one in all when interleaved. */
  unsigned_words: number[];
  signed_words: number[];
  /** Fewer than asked for if the word was cut off; 0 if there was no clock edge. */
  valid_bits: number;
  start_sample: number;
  end_sample: number;
  /** Relative to the `start` argument. */
  sampling_points: number[];
}

interface PreDecodedItem {
  channel_index: number;
  start_sample_index: number;
  end_sample_index: number;
  /** The item's first label. */
  content: string;
}

type ItemFields = Record<string, number | boolean | string | (number | string)[]>;

/** An item or packet of a built-in kernel, as `tapline decode --format jsonl` prints it. */
interface KernelRecord {
  kind: 'item' | 'packet';
  type: string;
  channel: number;
  start: number;
  end: number;
  fields?: ItemFields;
  status?: 'error' | 'warning' | 'success';
}

type PacketColorGroup = 'Wrap' | 'Head' | 'Preamble' | 'Data' | 'Check' | 'Error' | 'Misc';

interface ScanaStudioApi {
  // Reading the signal. A call that needs samples that have not arrived waits for them.
  trs_reset(channel: number): void;
  trs_is_not_last(channel: number): boolean;
  /** The first call gives the starting level, at the first sample. */
  trs_get_next(channel: number): Transition;
  trs_get_previous(channel: number): Transition;
  /** The last transition strictly before `sample`. The cursor moves to it. */
  trs_get_before(channel: number, sample: number): Transition;
  get_available_samples(channel?: number): number;
  bit_sampler_init(channel: number, start: number, step: number): void;
  bit_sampler_next(channel: number): number;
  bit_sampler_get_word(channel: number, start: number, step: number, msbFirst: boolean, bits?: number): number;
  /** `polarity` is 1 for rising edges, 0 for falling ones and -1 for both. */
  sync_decode(
    clock: number,
    data: number[],
    start: number,
    polarity?: number,
    msbFirst?: boolean,
    bits?: number,
    interleave?: boolean,
    skip?: number,
    end?: number,
  ): SyncWord;
  get_parallel_word(clock: number, data: number[], start: number, polarity?: number): SyncWord;

  // Items, packets and the hex view.
  dec_item_new(channel: number, start: number, end: number): number;
  /** Give the longest label first. */
  dec_item_add_content(text: string): void;
  dec_item_add_sample_point(sample: number, mark: number | string): void;
  /** Tapline only: gives the open item a type and fields, which can be queried and plotted. */
  dec_item_set_type(type: string, fields?: ItemFields): void;
  dec_item_emphasize_error(): void;
  dec_item_emphasize_warning(): void;
  dec_item_emphasize_success(): void;
  dec_item_end(): void;
  /** A root's `end` may be -1, to take it from its children. */
  packet_view_add_packet(
    isRoot: boolean,
    channel: number,
    start: number,
    end: number,
    title: string,
    content: string,
    titleColor?: string,
    contentColor?: string,
  ): void;
  hex_view_add_byte(channel: number, start: number, end: number, byte: number): void;

  // Virtual analog channels. Ids are private to one instance.
  vac_create_channel(id: number, unit: string, color: string, title: string): void;
  vac_append_sample(id: number, sample: number, value: number): void;
  vac_remove_channel(id: number): void;
  vac_set_size(id: number, rows: number): void;
  vac_set_color(id: number, color: string): void;
  vac_set_unit(id: number, unit: string): void;

  // Forms.
  gui_add_ch_selector(id: string, caption: string, channelName: string, preset?: number): void;
  gui_add_combo_box(id: string, caption: string): void;
  gui_add_item_to_combo_box(text: string, isSelected?: boolean): void;
  gui_add_check_box(id: string, caption: string, isChecked: boolean): void;
  gui_add_text_input(id: string, caption: string, preset: string): void;
  gui_add_engineering_form_input_box(
    id: string,
    caption: string,
    min: number,
    max: number,
    preset: number,
    unit: string,
  ): void;
  gui_add_baud_selector(id: string, caption: string, preset: number): void;
  gui_add_new_selectable_containers_group(id: string, caption: string): void;
  gui_end_selectable_containers_group(): void;
  gui_add_new_container(caption: string, isSelected: boolean): void;
  gui_end_container(): void;
  gui_add_new_tab(caption: string, isExpanded: boolean): void;
  gui_end_tab(): void;
  gui_add_info_label(text: string): void;
  gui_add_separator(title?: string): void;
  gui_add_file_load(id: string, caption: string, filter: string): void;
  gui_add_file_save(id: string, caption: string, filter: string): void;
  gui_add_directory_path(id: string, caption: string): void;
  gui_add_hidden_field(id: string, value: number | string | boolean): void;
  gui_set_hidden_field(id: string, value: number | string | boolean): void;
  gui_import_from_decoder(file: string): void;
  gui_import_from_trigger(file: string): void;
  gui_import_from_builder(file: string): void;
  /** Tapline only: adds a built-in kernel's channels and options to this form. */
  gui_import_from_kernel(name: string): void;
  /** A channel's or a choice's index, or the number, truth value or text itself. */
  gui_get_value<Value = number>(id: string): Value;
  decoder_gui_get_value<Value = number>(id: string): Value;
  flexitrig_gui_get_value<Value = number>(id: string): Value;

  // Stacking.
  /** The items that the other script has made since the last call. It reads this script's settings. */
  pre_decode(file: string, resume: boolean, timeoutMs?: number): PreDecodedItem[];
  /** Tapline only: the same for a built-in kernel, with types and fields instead of labels. */
  kernel_records(name: string): KernelRecord[];
  is_pre_decoding(): boolean;
  load_builder_object<Builder = Record<string, (...parameters: unknown[]) => void>>(file: string): Builder;
  BuilderObject?: object;

  // Building signals.
  builder_add_samples(channel: number, level: number | boolean, count: number): void;
  builder_add_cycles(channel: number, duty: number, samplesPerCycle: number, cycles: number): void;
  builder_get_samples_acc(channel: number): number;
  builder_get_maximum_samples_count(): number;
  builder_get_sample_rate(): number;
  builder_set_out_voltage(channel: number, millivolts: number): void;
  builder_set_idle_state(channel: number, level: number): void;
  builder_set_io(channel: number, type: number): void;
  builder_start_chunk(): void;
  builder_wait_done(timeoutMs?: number): void;
  builder_set_repeat_count(plays: number): void;
  builder_get_max_chunk_size(): number;
  builder_get_remaining_trs(): number;
  builder_add_step(levels: number[], hold: number): void;
  builder_loop_start(times: number): void;
  builder_loop_end(): void;
  builder_get_loop_level(): number;
  builder_add_pause(): void;
  builder_set_clock_output(index: number, isEnabled: boolean, hertz: number): void;

  // Triggers.
  /** `step` has one of 0, 1, R, F and X for each channel, channel 0 last. Times are seconds since the step before, or -1. */
  flexitrig_append(step: string, minSeconds: number, maxSeconds: number): void;
  flexitrig_print_steps(): void;

  // The files that the user chose in the form.
  /** A handle, or -1. */
  file_system_open(fieldId: string, mode: 'r' | 'w' | 'a'): number;
  file_system_read_text(handle: number, encoding?: string): string;
  file_system_write_text(handle: number, text: string, encoding?: string): void;
  file_system_read_binary(handle: number): number[];
  file_system_write_binary(handle: number, bytes: number[]): void;
  file_system_close(handle: number): void;

  // The rest.
  abort_is_requested(): boolean;
  get_capture_sample_rate(): number;
  get_device_channels_count(): number;
  get_device_name(): string;
  get_channel_color(channel: number): string;
  get_api_version(): string;
  set_script_instance_name(name: string): void;
  console_info_msg(text: string, sample?: number): void;
  console_warning_msg(text: string, sample?: number): void;
  console_error_msg(text: string, sample?: number): void;
  engineering_notation(value: number, digits: number): string;
  report_progress(percent: number): void;
  set_global_key(id: string, value: string): void;
  get_global_key(id: string): string;
  /** Runs another script in this one's scope. The spelling is the vendor's. */
  load_scipt(file: string): void;
  PacketColors: Record<PacketColorGroup, { Title: string; Content: string }>;
  PacketMaxWidth: { Title: number; Content: number };
  io_type: Record<'push_pull' | 'open_drain_no_pull' | 'open_drain_pull_up' | 'floating', number>;
}

declare const ScanaStudio: ScanaStudioApi;
