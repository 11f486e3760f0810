import { withPrefix } from '../../model/units.ts';
import { Op } from '../protocol.ts';
import { box, call, host, setup, toChannel } from './link.ts';

const CHANNEL_COLORS = ['#4e9be6', '#f2994a', '#58b368', '#e5605e', '#a583d9', '#c9a227', '#3fb8af', '#e37fb4'];

/** Calls that the host answers as they are. */
const FORWARDED = `
  gui_add_ch_selector gui_add_combo_box gui_add_item_to_combo_box gui_add_check_box gui_add_text_input
  gui_add_engineering_form_input_box gui_add_baud_selector gui_add_new_selectable_containers_group
  gui_end_selectable_containers_group gui_add_new_container gui_end_container gui_add_new_tab gui_end_tab
  gui_add_info_label gui_add_separator gui_add_file_load gui_add_file_save gui_add_directory_path
  gui_add_hidden_field gui_set_hidden_field gui_get_value set_script_instance_name
  builder_add_cycles builder_get_maximum_samples_count builder_set_out_voltage builder_set_idle_state builder_set_io
  builder_wait_done builder_set_repeat_count builder_get_max_chunk_size builder_get_remaining_trs builder_add_step
  builder_loop_start builder_loop_end builder_get_loop_level builder_add_pause builder_set_clock_output
  flexitrig_append flexitrig_print_steps
  file_system_open file_system_close file_system_read_text file_system_write_text file_system_read_binary
  file_system_write_binary`;

const globalKeys = new Map<string, string>();
let isBuildComplete = false;

function hold(channel: number, level: unknown, count: number): number {
  box[1] = toChannel(channel);
  box[2] = level && level !== '0' ? 1 : 0;
  box[3] = count;
  box[0] = Op.Hold;
  host();
  return box[1];
}

const sampleRate = (): number => setup.sampleRate ?? call('needSampleRate');
const colors = (Title: string, Content: string): object => ({ Title, Content });

export const general = {
  ...Object.fromEntries(
    FORWARDED.trim()
      .split(/\s+/)
      .map((name) => [name, (...parameters: unknown[]) => call(name, ...parameters)]),
  ),
  decoder_gui_get_value: (id: unknown) => call('gui_get_value', id),
  flexitrig_gui_get_value: (id: unknown) => call('gui_get_value', id),

  builder_add_samples: (channel: number, level: unknown, count: number) => void hold(channel, level, count),
  builder_get_samples_acc: (channel: number) => hold(channel ?? 0, 0, 0),
  builder_start_chunk: () => void (isBuildComplete = call('builder_start_chunk')),
  builder_get_sample_rate: sampleRate,

  /** Scripts drop work when this is true, so it only ever ends a pattern generator that would go on for good. */
  abort_is_requested: () => isBuildComplete,
  get_capture_sample_rate: sampleRate,
  get_device_channels_count: () => setup.channelCount,
  get_device_name: () => 'Tapline',
  get_channel_color: (channel: number) => CHANNEL_COLORS[channel & 7],
  get_api_version: () => '3.1.0',
  is_pre_decoding: () => setup.isPreDecoding,
  engineering_notation: (value: number, digits: number) =>
    withPrefix(Number(value), digits >= 1 && digits <= 21 ? digits : 3).join(''),
  /** The host knows better than a script how far it has read, and shows that. */
  report_progress: () => {},
  set_global_key: (id: unknown, value: unknown) => void globalKeys.set(String(id), String(value)),
  get_global_key: (id: unknown) => globalKeys.get(String(id)) ?? '',

  PacketColors: {
    Wrap: colors('#5b6472', '#dfe3e8'),
    Head: colors('#2f6fb3', '#d6e6f7'),
    Preamble: colors('#7a55b8', '#e6dcf5'),
    Data: colors('#2f8a4c', '#d8f0df'),
    Check: colors('#a87900', '#f7ecc8'),
    Error: colors('#c0392b', '#f9d9d5'),
    Misc: colors('#22868a', '#d3f0f0'),
  },
  PacketMaxWidth: { Title: 32, Content: 256 },
  io_type: { push_pull: 0, open_drain_no_pull: 1, open_drain_pull_up: 2, floating: 3 },
};
