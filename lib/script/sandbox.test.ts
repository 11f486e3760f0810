import { decode, scriptOf, signalOf } from '../../test/support/signals.ts';

const signal = signalOf(1e6, ['A'], (wires) => [0, 1, 0].forEach((level) => wires.hold(0, level, 10)));
const run = (body, options, top = '') =>
  decode('test.js', signal, { module: scriptOf(`${top}function on_decode_signals() {\n${body}\n}`), ...options });
const logged = async (expression, top) =>
  (await run(`ScanaStudio.console_info_msg(${expression})`, {}, top))[0].message;

describe.each([
  ['on a file', {}],
  ['live', { blockSamples: 10 }],
])('%s, a script is stopped if it', (_, options) => {
  test.each([
    ['loops', 'for (;;) try { for (;;); } catch (error) {}', /test.js passed the work limit/],
    ['backtracks', "/(a*)*b/.test('a'.repeat(64))", /test.js passed the work limit/],
    ['recurses', '(function deeper() { deeper(); })()', /test.js.*(stack limit|stack size)/],
    [
      'eats memory',
      'for (var kept = []; ; ) kept.push(new Array(1e5).fill(0))',
      /test.js passed the memory limit of 96 MB/,
    ],
    [
      'floods its output',
      'for (;;) ScanaStudio.hex_view_add_byte(0, 0, 1, 2)',
      /test.js passed the output limit of 250,000 records/,
    ],
    ['throws', 'null.field', /test.js:3: TypeError/],
  ])('%s', async (_, misdeed, message) => {
    const records = await run(`ScanaStudio.console_info_msg('before');\n${misdeed}`, options);
    expect(records[0].message).toBe('before');
    expect(records.at(-1)).toMatchObject({ level: 'error', message: expect.stringMatching(message) });
  });
});

test('a flood of log messages is cut, and says so', async () => {
  const records = await run("for (var line = 0; line < 5000; line++) ScanaStudio.console_info_msg('x')");
  expect(records).toHaveLength(1001);
  expect(records.at(-1).message).toMatch(/the rest are dropped/);
});

test('a syntax error names its line', () => expect(run('var a;\nvar = 1;')).rejects.toThrow(/test.js:3: SyntaxError/));

test('nothing of the host can be named', async () => {
  const names = [
    'require',
    'process',
    'fetch',
    'std',
    'os',
    'WebAssembly',
    'XMLHttpRequest',
    'setTimeout',
    '__host',
    '__exports',
    '__enclose',
  ];
  expect(await logged(`[${names.map((name) => `typeof ${name}`)}]`)).toBe(names.map(() => 'undefined').join());
  expect(await logged("ScanaStudio.trs_reset.constructor('return typeof process')()")).toBe('undefined');
  expect(await logged("ScanaStudio.file_system_open('package.json', 'r')")).toBe('-1');
  expect((await run("ScanaStudio.load_scipt('../../package.json')"))[0].message).toMatch(
    /needs \.\.\/\.\.\/package.json/,
  );
});

test('two runs share nothing, and agree on the clock and on chance', async () => {
  const expression = "[Object.prototype.mark, (Object.prototype.mark = 'left'), Date.now(), Math.random()]";
  const first = await logged(expression);
  expect(first).toMatch(/^,left,0,0\.\d+$/);
  expect(await logged(expression)).toBe(first);
});

test.each([
  ['this.total', 'var total = 1; function add() { this.total += 2; } add();', '3'],
  ['total', 'var total = 1; function add() { this.total += 2; } add();', '3'],
  ["(0, eval)('total')", 'var total = 4;', '4'],
  ["globalThis['to' + 'tal']", 'var total = 5;', '5'],
  ['loose', 'loose = 6;', '6'],
])('%s sees the top level as in a classic script', async (expression, top, expected) =>
  expect(await logged(expression, top)).toBe(expected),
);
