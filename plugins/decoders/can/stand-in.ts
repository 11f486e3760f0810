// What a script gets when it imports the form or loads the builder of `can.js`, and has no such file beside it.
import { addComboBox, scriptWires } from '../../../lib/sdk/script.ts';
import { CanBuilder } from './builder.ts';

let bus: CanBuilder;
let busChannel = 0;
let nonIso = false;

function sender(extended: boolean, fd: boolean): (id: number, data: number[]) => void {
  return (id, data) => bus.frame({ id, data: data.slice(0, fd ? 64 : 8), extended, fd, switchesRate: fd, nonIso });
}

export function on_draw_gui_decoder(): void {
  ScanaStudio.gui_add_ch_selector('ch', 'Bus', 'CAN');
  ScanaStudio.gui_add_engineering_form_input_box('rate', 'Bit rate', 100, 1e6, 125e3, 'bit/s');
  ScanaStudio.gui_add_engineering_form_input_box('rate_fd', 'FD data rate', 100, 20e6, 2e6, 'bit/s');
  addComboBox('id_format', 'Show IDs as', ['Hex', 'Binary', 'Decimal']);
  addComboBox('data_format', 'Show data as', ['Hex', 'Binary', 'Decimal']);
}

ScanaStudio.BuilderObject = {
  configure(channel: number, rate: number, fastRate: number, _sampleRate: number, isIso: unknown = true): void {
    [busChannel, nonIso] = [channel, !isIso];
    bus = new CanBuilder(scriptWires, channel, Number(rate), Math.max(rate, fastRate));
  },
  put_silence: (samples: number) => scriptWires.hold(busChannel, 1, samples),
  put_can_frame: sender(false, false),
  put_can_ext_frame: sender(true, false),
  put_can_fd_frame: sender(false, true),
  put_can_fd_ext_frame: sender(true, true),
};
