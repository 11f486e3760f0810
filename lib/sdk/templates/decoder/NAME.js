/// <reference path="./scanastudio.d.ts" />
/*
<NAME> {{NAME}} </NAME>
<DESCRIPTION> An LM75 thermometer on I2C. Change it to suit your own device. </DESCRIPTION>
*/

const TEMPERATURE = 0;

function on_draw_gui_decoder() {
  // i2c.js reads the channels from these two ids.
  ScanaStudio.gui_add_ch_selector('ch_scl', 'Clock', 'SCL');
  ScanaStudio.gui_add_ch_selector('ch_sda', 'Data', 'SDA');
  ScanaStudio.gui_add_text_input('address', 'Address', '0x48');
}

function on_eval_gui_decoder() {
  return address() >= 0 && address() < 128 ? '' : 'The address must be a number from 0 to 0x7F.';
}

function address() {
  return Number(ScanaStudio.gui_get_value('address'));
}

/**
 * The bytes since the last start condition. A transfer may span two calls, so this is kept between them.
 * @type {ReturnType<typeof ScanaStudio.pre_decode>}
 */
let bytes = [];

/** @param {boolean} resume */
function on_decode_signals(resume) {
  if (!resume) ScanaStudio.vac_create_channel(TEMPERATURE, '°C', '#e5605e', 'Temperature');
  for (const item of ScanaStudio.pre_decode('i2c.js', resume)) {
    if (item.content === 'START' || item.content === 'RE-START') bytes = [];
    else if (item.content.startsWith('0x') && bytes.length < 3 && bytes.push(item) === 3) readTransfer();
  }
}

function readTransfer() {
  const [first, high, low] = bytes.map((item) => Number(item.content));
  if (first !== ((address() << 1) | 1)) return;
  // Sixteen bits, signed, in 1/256 °C.
  const celsius = (((high << 24) >> 16) | low) / 256;
  ScanaStudio.dec_item_new(bytes[1].channel_index, bytes[1].start_sample_index, bytes[2].end_sample_index);
  ScanaStudio.dec_item_add_content(celsius.toFixed(2) + ' °C');
  ScanaStudio.dec_item_set_type('reading', { celsius });
  ScanaStudio.dec_item_end();
  ScanaStudio.vac_append_sample(TEMPERATURE, bytes[2].end_sample_index, celsius);
}

/** Ten readings a second, from 21 °C up in steps of a quarter. */
function on_build_demo_signals() {
  const sda = ScanaStudio.gui_get_value('ch_sda');
  const bus = ScanaStudio.load_builder_object('i2c.js');
  bus.config(ScanaStudio.gui_get_value('ch_scl'), sda, 100e3);
  const length = ScanaStudio.builder_get_maximum_samples_count();
  for (let raw = 21 * 256; ScanaStudio.builder_get_samples_acc(sda) < length; raw += 64) {
    bus.put_silence(ScanaStudio.builder_get_sample_rate() / 10);
    bus.put_start();
    bus.put_byte((address() << 1) | 1, 0);
    bus.put_byte(raw >> 8, 0);
    bus.put_byte(raw & 0xff, 1);
    bus.put_stop();
  }
}
