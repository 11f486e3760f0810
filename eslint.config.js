import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SERVICES = readdirSync(new URL('services', import.meta.url));
const TESTS = ['**/*.test.ts', '**/test/**'];

/** Forbids imports, static or dynamic, whose path matches. */
function forbid(files, pattern, message) {
  const source = `[source.value=/${pattern.replaceAll('/', '\\u002F')}/]`;
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)${source}`;
  return { files, ignores: TESTS, rules: { 'no-restricted-syntax': ['error', { selector, message }] } };
}
const upInto = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;

export default typescript.config(
  { ignores: ['dist', 'proto/generated'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: TESTS,
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // In AssemblyScript == is the strict comparison, and 64-bit literals are exact.
  { files: ['**/*.as.ts'], rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['lib/sdk/templates/decoder/*.js'],
    languageOptions: { sourceType: 'script', globals: { ScanaStudio: 'readonly' } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { varsIgnorePattern: '^on_' }],
      '@typescript-eslint/triple-slash-reference': 'off',
    },
  },

  // Imports point one way: cli, then services, then lib.
  forbid(['lib/**'], upInto('cli', 'services', 'plugins', 'web', 'test'), 'lib imports nothing above it.'),
  forbid(['lib/model/**'], `^(?!\\./|\\.\\./\\.\\./proto/|.*\\.d\\.ts$)`, 'The model is plain data, with no I/O.'),
  ...SERVICES.map((name) =>
    forbid(
      [`services/${name}/**`],
      upInto('cli', 'web', 'test', 'services', ...SERVICES.filter((other) => other !== name)),
      'A service imports no other service, and not the command line.',
    ),
  ),
  forbid(
    ['plugins/**'],
    `^[^.]|${upInto('cli', 'services', 'web', 'proto', 'test', 'lib(?!/sdk/)')}`,
    "A built-in plugin uses only lib/sdk, as a user's does.",
  ),
  forbid(
    ['web/**', 'grafana/**'],
    upInto('cli', 'services', 'plugins', 'lib(?!/model/|/sdk/|/widgets/runtime)'),
    'Browser code shares only the model and the widget API.',
  ),
);
