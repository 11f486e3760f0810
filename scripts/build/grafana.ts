// Grafana gives plugins its SDK when it loads them, so building them needs none of it.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const SHARED = ['@grafana/data', '@grafana/runtime', '@grafana/ui', 'react', 'react/jsx-runtime', 'react-dom', 'rxjs'];
const FOR_BROWSER = { bundle: true, minify: true, target: 'es2022', jsx: 'automatic' } as const;

/** Grafana's loader takes AMD modules. */
function asAmd(code: string, style: string): string {
  const needed = JSON.stringify(SHARED.filter((name) => code.includes(`require("${name}")`)));
  const styling = `document.head.appendChild(document.createElement('style')).textContent = ${JSON.stringify(style)};`;
  return `define(${needed}, function (...shared) {
const module = {}, require = (name) => shared[${needed}.indexOf(name)];
${style && styling}
${code}
return module.exports;
});\n`;
}

export async function buildGrafana(): Promise<void> {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of ['datasource', 'timeline', 'widget']) {
    const manifest = readFileSync(`grafana/${name}/plugin.json`, 'utf8');
    const outdir = `dist/grafana/${JSON.parse(manifest).id}`;
    mkdirSync(`${outdir}/img`, { recursive: true });
    copyFileSync('web/public/icon.svg', `${outdir}/img/logo.svg`);
    const today = new Date().toISOString().slice(0, 10);
    writeFileSync(`${outdir}/plugin.json`, manifest.replace('%VERSION%', version).replace('%TODAY%', today));
    const entryPoints = [`grafana/${name}/module.ts`];
    const { outputFiles } = await build({
      ...FOR_BROWSER,
      entryPoints,
      outdir,
      external: SHARED,
      format: 'cjs',
      write: false,
    });
    const [code, style] = ['.js', '.css'].map((end) => outputFiles.find(({ path }) => path.endsWith(end))?.text ?? '');
    writeFileSync(`${outdir}/module.js`, asAmd(code, style));
    if (name === 'widget')
      await build({ ...FOR_BROWSER, entryPoints: ['web/src/widgets/worker.ts'], outdir, format: 'esm' });
  }
}
