// What a script gets when it imports the form or loads the builder of `i2c.js`, and has no such file beside it.
import { addComboBox, scriptWires } from '../../../lib/sdk/script.ts';
import { I2cBuilder } from './builder.ts';

let bus: I2cBuilder;

export function on_draw_gui_decoder(): void {
  ScanaStudio.gui_add_ch_selector('ch_sda', 'Data', 'SDA');
  ScanaStudio.gui_add_ch_selector('ch_scl', 'Clock', 'SCL');
  addComboBox('address_opt', 'Show addresses as', ['7 bits', '8 bits, with R/W']);
  addComboBox('address_format', 'Address format', ['Hex', 'Binary', 'Decimal']);
  addComboBox('data_format', 'Data format', ['Hex', 'Binary', 'Decimal', 'ASCII']);
  ScanaStudio.gui_add_check_box('en_noise_flter', 'Ignore pulses up to 200 ns', false);
}

ScanaStudio.BuilderObject = {
  config: (scl: number, sda: number, hertz: number) => void (bus = new I2cBuilder(scriptWires, [scl, sda], hertz)),
  put_start: () => bus.start(),
  put_stop: () => bus.stop(),
  put_byte: (value: number, acknowledgeLevel: number) => bus.byte(value, !Number(acknowledgeLevel)),
  put_bit: (level: number) => bus.bit(Number(level)),
  put_silence: (samples: number) => bus.pause(samples),
};
