import asc from 'assemblyscript/asc';

const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];

export async function compileAssemblyScript(source: string, target: string): Promise<void> {
  const { error, stderr } = await asc.main([source, '--outFile', target, ...FLAGS]);
  if (error) throw new Error(`${source}:\n${stderr.toString()}`);
}

export async function buildHelpers(): Promise<void> {
  await compileAssemblyScript('lib/capture/edge-finder.as.ts', 'dist/wasm/edge-finder.wasm');
  await compileAssemblyScript('lib/capture/sr/inflate.as.ts', 'dist/wasm/inflate.wasm');
  await compileAssemblyScript('lib/rules/fft.as.ts', 'dist/wasm/fft.wasm');
  await compileAssemblyScript('cli/output/stencils.as.ts', 'dist/wasm/stencils.wasm');
}
