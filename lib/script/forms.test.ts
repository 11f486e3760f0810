import { scriptOf, setUp } from '../../test/support/signals.ts';
import { fieldsOf } from '../model/form.ts';

const format = { sampleRate: 1e6, channels: ['A', 'SDA', 'C'].map((name, index) => ({ index, name })) };
const module = scriptOf(`var S = ScanaStudio;
  function on_get_n_pages_gui_decoder() { return 2; }
  function on_draw_gui_decoder(page) {
    if (page == 1) { for (var n = 0; n <= S.gui_get_value('lines'); n++) S.gui_add_text_input('name' + n, 'Name', 'x'); return; }
    S.gui_add_ch_selector('ch_clk', 'Clock', 'CLK'); S.gui_add_ch_selector('ch_sda', 'Data', 'SDA');
    S.gui_add_new_tab('More', false);
      S.gui_add_info_label('Note'); S.gui_add_separator();
      S.gui_add_combo_box('lines', 'Lines'); S.gui_add_item_to_combo_box('One'); S.gui_add_item_to_combo_box('Two', true);
      S.gui_add_check_box('invert', 'Invert', false);
    S.gui_end_tab();
    S.gui_add_new_selectable_containers_group('mode', 'Mode');
      S.gui_add_new_container('Timed', true); S.gui_add_engineering_form_input_box('width', 'Width', 1e-6, 1, 0.01, 's'); S.gui_end_container();
      S.gui_add_new_container('Clocked', false); S.gui_add_baud_selector('baud', 'Rate', 9600); S.gui_end_container();
    S.gui_end_selectable_containers_group();
    S.gui_add_file_load('table', 'Table', '*.csv'); S.gui_add_hidden_field('secret', '3');
    S.set_script_instance_name('Mine');
  }
  function on_eval_gui_decoder(page) { return page == 1 && S.gui_get_value('name0') == '' ? 'Give the first line a name.' : ''; }
  function on_decode_signals() {}`);
const valuesFor = async (options) => Object.fromEntries((await setUp(`test.js${options}`, format, { module })).values);

test('every control is part of one schema', async () => {
  const { form, title } = await setUp('test.js', format, { module });
  expect(form.pages.map((page) => page.map(({ kind }) => kind))).toEqual([
    ['channel', 'channel', 'tab', 'containers', 'file', 'hidden'],
    ['text', 'text'],
  ]);
  expect(form.pages[0][2].children.map(({ kind }) => kind)).toEqual(['label', 'separator', 'choice', 'checkbox']);
  expect(fieldsOf(form)[0]).toMatchObject({ id: 'ch_clk', rename: 'CLK' });
  expect(title).toBe('Mine');
});

test('defaults have the types that scripts count on, and a channel goes by its name or is the next unused', async () => {
  expect(await valuesFor('')).toEqual({
    ch_clk: 0,
    ch_sda: 1,
    lines: 1,
    invert: false,
    mode: 0,
    width: 0.01,
    baud: 9600,
    table: '',
    secret: '3',
    name0: 'x',
    name1: 'x',
  });
});

test('options are text, an index or a quantity; a later page follows an earlier one; a path is never seen', async () => {
  const values = await valuesFor(':ch_clk=C:lines=One:invert=yes:mode=1:width=1,5 ms:table=/home/me/t.csv');
  expect(values).toMatchObject({ ch_clk: 2, lines: 0, invert: true, mode: 1, width: 0.0015, table: 'table' });
  expect(values).not.toHaveProperty('name1');
});

test.each([
  [':name0=', /^test: Give the first line a name\.$/],
  [':width=2', /width cannot be "2".*to 1 s/],
  [':lines=Three', /choose from One, Two/],
  [':secret=4', /no option "secret"/],
])('%s is refused', (options, message) => expect(valuesFor(options)).rejects.toThrow(message));
