import fc from 'fast-check';
import { run, scratchFolder, testWith } from '../../test/support/environment.ts';
import { seeded } from '../../test/support/signals.ts';
import { formatIni, parseIni } from './ini.ts';
import { readSettingsFile } from './read.ts';

const inScratch = scratchFolder();
const INI =
  '# saved\n[app]\nsample = Größe: 5 % "x"\n\tsecond line\n\n[hardware/stage]\nX Speed: 1e-05\n; note\n\n[measurement/scan]\npoints = [1.0, 7.0]\n';
const VALUES = {
  'app/sample': 'Größe: 5 % "x"\nsecond line',
  'hw/stage/X Speed': '1e-05',
  'mm/scan/points': '[1.0, 7.0]',
};
const SETTINGS = [
  { path: 'app/sample', type: 'string', value: VALUES['app/sample'] },
  { path: 'hw/stage/X Speed', type: 'float', value: 0.00001 },
  { path: 'mm/scan/points', type: 'array', value: [1.5, true] },
  { path: 'mm/scan/on', type: 'bool', value: true },
  { path: 'mm/scan/gain', type: 'float', value: 1 },
];

test.each([
  INI,
  `\ufeff${INI.replaceAll('\n', '\r\n')}`,
  INI.replaceAll('\n', '\r'),
  Buffer.from(`\ufeff${INI}`, 'utf16le'),
  Buffer.from(INI, 'latin1'),
])('reads old section names, in encoding %#', async (content) => {
  expect(Object.fromEntries(await readSettingsFile(inScratch('settings.ini', content)))).toEqual(VALUES);
});

test.each([
  ['a = 1', /:1: .*before any section/],
  ['[app]\na = 1\na = 2', /:3: the key "a" comes twice/],
  ['[app]\nwords', /:2: .*neither/],
])('%j is refused', (text, message) => expect(() => parseIni('x.ini', text)).toThrow(message));

test('any option name and any trimmed line come back', () =>
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), fc.string(), (key, text) => {
      const path = `dec/bench/uart/${key}`;
      expect([...parseIni('x.ini', formatIni([{ path, type: 'string', value: text.trim() }]))]).toEqual([
        [path, text.trim()],
      ]);
    }),
    seeded(500),
  ));

testWith('python3')("Python's configparser reads ours, and we read its", async () => {
  const script = `import configparser, json, sys
parser = configparser.ConfigParser(interpolation=None); parser.optionxform = str
parser.read(sys.argv[1], encoding='utf-8')
with open(sys.argv[2], 'w', encoding='utf-8') as theirs: parser.write(theirs)
print(json.dumps({f'{name}/{key}': value for name in parser.sections() for key, value in parser[name].items()}))`;
  const expected = { ...VALUES, 'mm/scan/points': '[1.5, true]', 'mm/scan/on': 'True', 'mm/scan/gain': '1.0' };
  expect(
    JSON.parse(run('python3', '-c', script, inScratch('ours.ini', formatIni(SETTINGS)), inScratch('theirs.ini'))),
  ).toEqual(expected);
  expect(Object.fromEntries(await readSettingsFile(inScratch('theirs.ini')))).toEqual(expected);
});

test('a file in another code page is refused, with its line', async () => {
  const cyrillic = Buffer.from('[app]\nsample = \xcf\xeb\xe0\xf2\xe0\n', 'latin1');
  await expect(readSettingsFile(inScratch('cyrillic.ini', cyrillic))).rejects.toThrow(
    /cyrillic.ini:2: .* Save the file as UTF-8/,
  );
});
