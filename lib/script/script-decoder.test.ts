import fc from 'fast-check';
import { CanBuilder } from '../../plugins/decoders/can/builder.ts';
import { SpiBuilder } from '../../plugins/decoders/spi/builder.ts';
import { UartBuilder } from '../../plugins/decoders/uart/builder.ts';
import { signals } from '../../test/support/blocks.ts';
import { decode, ofKind, scriptOf, seeded, sensorSignal, setUp, signalOf } from '../../test/support/signals.ts';
import { Instance } from '../decode/instance.ts';
import { cutBlocks } from '../model/block.ts';

const PRELUDE = `var S = ScanaStudio;
  function say(value) { S.dec_item_new(0, 0, 0); S.dec_item_add_content(JSON.stringify(value)); S.dec_item_end(); }
  function pair(entry) { return [entry.sample_index, entry.value]; }`;
const moduleOf = (body, top = '', siblings) =>
  scriptOf(`${PRELUDE} ${top} function on_decode_signals(resume) { ${body} }`, siblings);
const said = (records) => records.map(({ text, message }) => (text ? JSON.parse(text[0]) : message));

/** What a script says, which must be the same from a file, live, and across checkpoints. */
async function everyWay(module, signal, blockSamples = 7) {
  const whole = await decode('test.js', signal, { module });
  expect(await decode('test.js', signal, { module, blockSamples })).toEqual(whole);
  expect(await decode('test.js', signal, { module, blockSamples, restores: true })).toEqual(whole);
  return said(whole);
}

// Channel 0 starts high and flips every 10 samples. Channel 1 is high from 15 to 35.
const clocked = signalOf(1e6, ['CLK', 'DATA'], (wires) => {
  for (let half = 0; half < 6; half++) wires.hold(0, 1 - (half % 2), 10);
  [
    [0, 15],
    [1, 20],
    [0, 25],
  ].forEach(([level, length]) => wires.hold(1, level, length));
});

test.each([
  [
    'the first entry is the starting level',
    'pair(S.trs_get_next(0)), pair(S.trs_get_next(0))',
    [
      [0, 1],
      [10, 0],
    ],
  ],
  [
    'a seek is strict, and moves the cursor',
    'pair(S.trs_get_before(0, 30)), pair(S.trs_get_next(0))',
    [
      [20, 1],
      [30, 0],
    ],
  ],
  [
    'a step back gives the entry before',
    'S.trs_get_before(0, 11) && S.trs_get_next(0) && pair(S.trs_get_previous(0))',
    [[10, 0]],
  ],
  [
    'a step back after a seek goes two',
    'S.trs_get_before(0, 41) && pair(S.trs_get_previous(0)), pair(S.trs_get_next(0))',
    [
      [20, 1],
      [30, 0],
    ],
  ],
  ['a reset starts over', 'S.trs_get_before(0, 41) && (S.trs_reset(0), pair(S.trs_get_next(0)))', [[0, 1]]],
  [
    'past the end the position grows and the level flips',
    'S.trs_get_before(1, 59) && S.trs_is_not_last(1), pair(S.trs_get_next(1)), pair(S.trs_get_next(1))',
    [false, [60, 0], [61, 1]],
  ],
  [
    'the bit sampler reads, then steps',
    '(S.bit_sampler_init(1, 14.9, 10.2), S.bit_sampler_next(1)), S.bit_sampler_next(1), S.bit_sampler_next(1)',
    [0, 1, 0],
  ],
  ['a word is sampled', 'S.bit_sampler_get_word(0, 5, 10, true, 5)', [0b10101]],
  [
    'a clocked word is read',
    'S.sync_decode(0, [1], 5, 0, true, 8)',
    [
      expect.objectContaining({
        unsigned_words: [expect.any(Number)],
        valid_bits: 3,
        start_sample: 10,
        end_sample: 50,
        sampling_points: [5, 25, 45],
      }),
    ],
  ],
  ['both edges clock', 'S.sync_decode(0, [1], 0, -1, true, 4).unsigned_words', [[0b0110]]],
])('%s', async (_, expressions, expected) => {
  expect(await everyWay(moduleOf(`if (!resume) say([${expressions}]);`), clocked)).toEqual([expected]);
});

test('a script that reads two lines in nested calls sees every edge, however the blocks are cut', () =>
  fc.assert(
    fc.asyncProperty(signals(50), fc.integer({ min: 1, max: 300 }), async (signal, blockSamples) => {
      const module = moduleOf(
        'if (!resume) [0].forEach(function () { walk(); });',
        `function walk() {
        for (var last = S.get_device_channels_count() - 1; S.trs_is_not_last(0); ) {
          var edge = S.trs_get_next(0);
          S.bit_sampler_init(last, edge.sample_index, 1);
          say([edge.sample_index, edge.value, S.bit_sampler_next(last)]);
        }}`,
      );
      const { samples, levels } = signal.block;
      const last = signal.channels.length - 1;
      const entries = [...samples].map((sample, entry) => [
        sample,
        levels[2 * entry] & 1,
        (levels[2 * entry + (last >> 5)] >>> last) & 1,
      ]);
      expect(await everyWay(module, signal, blockSamples)).toEqual(
        entries.filter(([, level], index) => level !== entries[index - 1]?.[1]),
      );
    }),
    seeded(10),
  ));

test('items, packets, bytes and VACs become records', async () => {
  const module = moduleOf(`
    S.dec_item_new(1, 9.7, 3); S.dec_item_emphasize_warning(); S.dec_item_add_content('long\\0'); S.dec_item_add_content(5);
    S.dec_item_add_sample_point(9, true); S.dec_item_set_type('byte', { value: 5 });
    S.dec_item_new(0, 1, 2);
    S.packet_view_add_packet(true, 0, 4, -1, 'Frame', 'all', '#111', undefined); S.packet_view_add_packet(false, 0, 5, 8, 'Part', 7);
    S.packet_view_add_packet(true, 0, 9, 10, 'Next', ''); S.hex_view_add_byte(1, -4, 2, 0x141);
    S.vac_append_sample(3, 0, 1); S.vac_create_channel(3, 'V', '#abc', 'Level'); S.vac_set_size(3, 9); S.vac_set_unit(3, 'mV');
    S.vac_append_sample(3, 6, NaN); S.vac_append_sample(3, 7, 0.5); S.vac_remove_channel(3); S.vac_append_sample(3, 8, 1);`);
  expect(await decode('test.js', clocked, { module })).toMatchObject([
    {
      kind: 'item',
      type: 'byte',
      channel: 1,
      start: 9,
      end: 9,
      text: ['long\0', '5'],
      fields: { value: 5 },
      status: 'warning',
      marks: [[9, '1']],
    },
    { kind: 'packet', start: 4, end: 8, title: 'Frame', text: ['all'], colors: ['#111', ''] },
    { kind: 'packet', child: true, text: ['7'] },
    { kind: 'packet', title: 'Next' },
    { kind: 'byte', channel: 1, start: 0, value: 0x41 },
    { kind: 'point', vac: 3, title: 'Level', unit: 'mV', color: '#abc', size: 5, sample: 7, value: 0.5 },
    { kind: 'event', type: 'vac_removed' },
  ]);
});

test('an item keeps its marks in order, however many and whatever their letters', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), fc.constantFrom('P', 'U', 'X', 0, '1')), { size: 'large', maxLength: 150 }),
      fc.array(fc.tuple(fc.maxSafeNat(), fc.constantFrom('R', 'odd', 'toString', 7)), { minLength: 1 }),
      async (usual, mixed) => {
        const marks = [...usual, ...mixed];
        const module = moduleOf(`
          if (resume) return;
          S.dec_item_new(0, 0, 1); S.dec_item_add_sample_point(5, 'D');
          S.dec_item_new(0, 0, 1); S.dec_item_add_content('marked');
          ${JSON.stringify(marks)}.forEach(function (mark) { S.dec_item_add_sample_point(mark[0], mark[1]); S.trs_get_next(0); });`);
        const [item] = await decode('test.js', clocked, { module, blockSamples: 20, restores: true });
        expect(item.marks).toEqual(marks.map(([sample, letter]) => [sample, String(letter)]));
      },
    ),
    seeded(20),
  ));

describe('pre_decode', () => {
  const stackedOn = (file, settings, siblings) =>
    moduleOf(
      `S.pre_decode('${file}', resume).forEach(function (item) { say(item.content); });`,
      `function on_draw_gui_decoder() { var all = ${JSON.stringify(settings)}; for (var id in all) S.gui_add_hidden_field(id, all[id]); }`,
      siblings,
    );

  test('i2c.js', async () => {
    const labels = await everyWay(stackedOn('i2c.js', { ch_scl: 0, ch_sda: '1' }), sensorSignal(1, 0), 100);
    expect(labels.slice(0, 10)).toEqual(['START', '0x88', 'ACK', '0x24', 'ACK', '0x0', 'ACK', 'STOP', 'START', '0x89']);
  });

  test('uart.js', async () => {
    const signal = signalOf(1e6, ['RX'], (wires) => {
      const line = new UartBuilder(wires, 0, { baudrate: 9600, parity: 'even' });
      line.hold(1, 2);
      line.word(5);
    });
    expect(await everyWay(stackedOn('UART.js', { ch: 0, baud: 9600, nbits: 3, parity: 2 }), signal, 100)).toEqual([
      'Start',
      '0x05',
      'Parity OK',
      'Stop',
    ]);
  });

  test('spi.js', async () => {
    const signal = signalOf(8e6, ['CLK', 'MOSI', 'MISO', 'CS'], (wires) => {
      const bus = new SpiBuilder(wires, { clk: 0, data: [1, 2], cs: 3 });
      for (const value of [0x9f, 3]) bus.transfer([value], [1]);
      bus.pause();
    });
    const settings = { ch_clk: 0, ch_mosi: 1, ch_miso: 2, ch_cs: 3, nbits: 6 };
    expect(await everyWay(stackedOn('spi.js', settings), signal)).toEqual(['0:0x9f', '0:0x1', '1:0x3', '1:0x1']);
  });

  test('can.js', async () => {
    const signal = signalOf(4e6, ['CAN'], (wires) => {
      const bus = new CanBuilder(wires, 0, 125e3);
      bus.hold(1, 12);
      bus.frame({ id: 0x23, data: [10] });
    });
    const labels = await everyWay(stackedOn('can.js', { ch: 0, rate: 125e3 }), signal, 100);
    expect(labels).toEqual([
      'Start Of Frame',
      'Base ID = 0x023',
      'RTR',
      'IDE = 0',
      'R0 = 0',
      'DLC = 1',
      'DATA = 0x0a',
      expect.stringMatching(/^CRC = 0x\w{4} OK!$/),
      'CRC Delimiter',
      'Acknowledge',
      'Acknowledge Delimiter',
      'End of Frame',
    ]);
  });

  test.each([
    ['i2c.js', 'ch_scl=SCL:ch_sda=SDA', 'START', () => sensorSignal(1, 0)],
    [
      'uart.js',
      'baud=19200:nbits=7:order=MSB first',
      '0x51',
      () =>
        signalOf(1e6, ['RX'], (wires) => {
          const line = new UartBuilder(wires, 0, { baudrate: 19200, dataBits: 7, isMsbFirst: true });
          line.hold(1, 2);
          line.word(0x51);
        }),
    ],
    [
      'spi.js',
      'ch_clk=CLK:ch_mosi=MOSI:ch_miso=MISO:ch_cs=CS:nbits=12',
      '0:0xabc',
      () =>
        signalOf(8e6, ['CLK', 'MOSI', 'MISO', 'CS'], (wires) => {
          const bus = new SpiBuilder(wires, { clk: 0, data: [1, 2], cs: 3, wordSize: 12 });
          bus.transfer([0xabc], [1]);
          bus.pause();
        }),
    ],
    [
      'can.js',
      'rate=250k:id_format=Decimal',
      'Base ID = 35',
      () =>
        signalOf(4e6, ['CAN'], (wires) => {
          const bus = new CanBuilder(wires, 0, 250e3);
          bus.hold(1, 12);
          bus.frame({ id: 35, data: [] });
        }),
    ],
  ])('the form of %s can be imported, and steers its kernel', async (file, options, label, makeSignal) => {
    const module = moduleOf(
      `S.pre_decode('${file}', resume).forEach(function (item) { say(item.content); });`,
      `function on_draw_gui_decoder() { S.gui_import_from_decoder('${file}'); }`,
    );
    expect(said(await decode(`test.js:${options}`, makeSignal(), { module }))).toContain(label);
  });

  test('a file beside the caller wins, has a scope of its own, and prints nothing itself', async () => {
    const own = `function say() { throw 'wrong scope'; } function on_decode_signals() {
      while (ScanaStudio.trs_is_not_last(1)) {
        ScanaStudio.dec_item_new(1, 0, 0);
        ScanaStudio.dec_item_add_content(ScanaStudio.is_pre_decoding() + ' ' + ScanaStudio.trs_get_next(1).sample_index);
        ScanaStudio.dec_item_end();
      }}`;
    expect(await everyWay(stackedOn('i2c.js', {}, { 'i2c.js': own }), clocked)).toEqual([
      'true 0',
      'true 15',
      'true 35',
    ]);
  });
});

describe('on a stream that never ends', () => {
  async function countsAfterEachBlock(decoder, signal, module) {
    const records = [];
    const instance = new Instance(await setUp(decoder, signal, { module }), (record) => records.push(record));
    return {
      records,
      counts: [...cutBlocks([signal.block], 10_000)].map(
        (block) => (instance.push(block), ofKind(records, 'item').length),
      ),
    };
  }

  test('a stacked script gives each reading with the block that holds it', async () => {
    expect((await countsAfterEachBlock('sht3x', sensorSignal(4, 0.01))).counts).toEqual([2, 4, 6, 8]);
  });

  test('a script that waits on a quiet line while another piles up is told so, as is its user', async () => {
    const signal = signalOf(1e6, ['BUSY', 'QUIET'], (wires) => {
      for (let edge = 0; edge < 300_000; edge++) wires.hold(0, edge % 2, 1);
    });
    const { records } = await countsAfterEachBlock(
      'test.js',
      signal,
      moduleOf('S.trs_get_next(0); S.trs_get_next(1); S.trs_is_not_last(1);'),
    );
    expect(records).toMatchObject([
      { level: 'warning', message: expect.stringContaining('waits for a quiet channel') },
    ]);
  });
});
