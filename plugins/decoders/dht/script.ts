// DHT11, and the AM230x family (DHT21, DHT22, RHT03). After the host's start pulse the sensor answers with one low
// and one high of 80 µs, then 40 bits, each a low of 50 µs and a high of 26 µs for 0 or 70 µs for 1.
import { buildDemo, setting, type Span } from '../../../lib/sdk/script.ts';
import { createClimateVacs, type Reading, reportError, reportReading } from '../common/climate.ts';
import { demo } from './demo.ts';

/*! <NAME> DHT </NAME> <DESCRIPTION> DHT11, DHT22 and AM230x temperature and humidity sensors </DESCRIPTION> */

// In microseconds.
const SHORTEST_START = 400;
const LONGEST_IN_ANSWER = 250;
const LONGEST_ZERO = 48;
/** The high before the answer, the answer's own, and one for each bit. */
const HIGHS = 42;

let previous: Transition;
/** The widths of the highs since the start pulse; undefined outside an answer. */
let highs: number[] | undefined;
let start = 0;

export function on_draw_gui_decoder(): void {
  ScanaStudio.gui_add_ch_selector('sda', 'Data', 'SDA');
  ScanaStudio.gui_add_combo_box('device', 'Sensor');
  ScanaStudio.gui_add_item_to_combo_box('am230x');
  ScanaStudio.gui_add_item_to_combo_box('dht11');
}

export const on_build_demo_signals = (): void => buildDemo(demo);

export function on_decode_signals(resume: boolean): void {
  const channel = setting('sda');
  const samplesInMicrosecond = ScanaStudio.get_capture_sample_rate() / 1e6;
  if (!resume) {
    createClimateVacs();
    previous = ScanaStudio.trs_get_next(channel);
  }
  while (ScanaStudio.trs_is_not_last(channel)) {
    const edge = ScanaStudio.trs_get_next(channel);
    const width = (edge.sample_index - previous.sample_index) / samplesInMicrosecond;
    if (highs && width > LONGEST_IN_ANSWER) {
      reportError(
        { channel, start, end: previous.sample_index },
        'DHT',
        highs.length === 0 ? 'No answer' : 'Answer cut short',
      );
      highs = undefined;
    }
    if (edge.value === 1 && width >= SHORTEST_START) [highs, start] = [[], edge.sample_index];
    else if (edge.value === 0 && highs?.push(width) === HIGHS) {
      readAnswer({ channel, start, end: edge.sample_index }, highs.slice(2));
      highs = undefined;
    }
    previous = edge;
  }
}

function readAnswer(span: Span, widths: number[]): void {
  const bytes = [0, 0, 0, 0, 0];
  for (const [bit, width] of widths.entries())
    bytes[bit >> 3] = (bytes[bit >> 3] << 1) | (width > LONGEST_ZERO ? 1 : 0);
  if (((bytes[0] + bytes[1] + bytes[2] + bytes[3]) & 0xff) !== bytes[4]) reportError(span, 'DHT', 'Bad checksum');
  else reportReading(span, 'DHT', setting('device') === 1 ? readDht11(bytes) : readAm230x(bytes));
}

function readDht11([humidity, humidityTenths, temperature, tenths]: number[]): Reading {
  return {
    temperature: ((tenths & 0x80 ? -1 : 1) * (10 * temperature + (tenths & 0x7f))) / 10,
    humidity: (10 * humidity + humidityTenths) / 10,
  };
}

function readAm230x([humidityHigh, humidityLow, high, low]: number[]): Reading {
  const raw = (high << 8) | low;
  // The datasheet has a sign and a magnitude. Some copies send two's complement, which no real magnitude looks like.
  const tenths = raw >= 0xf000 ? raw - 0x10000 : raw >= 0x8000 ? 0x8000 - raw : raw;
  return { temperature: tenths / 10, humidity: ((humidityHigh << 8) | humidityLow) / 10 };
}
