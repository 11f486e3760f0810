import type { Palette } from '../../../lib/sdk/widget.d.ts';
import { PALETTES } from '../../../lib/widgets/runtime/palettes.ts';
import { Store } from '../data/store.ts';

const STORED_AS = 'tapline-theme';
const system = matchMedia('(prefers-color-scheme: dark)');

function apply(): Palette {
  const name = localStorage.getItem(STORED_AS) ?? (system.matches ? 'dark' : 'light');
  document.documentElement.dataset.theme = name;
  return name === 'dark' ? PALETTES.dark : PALETTES.light;
}

/** The system's theme, until the user chooses one. */
export const palette = new Store(apply());
system.addEventListener('change', () => palette.set(apply()));

export function switchTheme(): void {
  localStorage.setItem(STORED_AS, palette.value.isDark ? 'light' : 'dark');
  palette.set(apply());
}
