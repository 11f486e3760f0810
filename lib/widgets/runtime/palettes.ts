import type { Palette } from '../../sdk/widget.d.ts';

/** What canvases are drawn in. The web app's base.css has the same colours for the page. */
export const PALETTES: Record<'light' | 'dark', Palette> = {
  light: {
    ...{
      isDark: false,
      background: '#ffffff',
      highlight: '#1a63c9',
      font: '#18202b',
      ticks: '#5a6675',
      subticks: '#e3e7ed',
    },
    ...{ error: '#c4281c', warning: '#946200', success: '#17753c' },
    series: ['#1a73d9', '#d9730d', '#1f9d55', '#9254de', '#0e9aa7', '#d6409f', '#8a7b0a', '#64748b'],
  },
  dark: {
    ...{
      isDark: true,
      background: '#161b22',
      highlight: '#6cb0ff',
      font: '#e4e9f0',
      ticks: '#97a3b3',
      subticks: '#2a323d',
    },
    ...{ error: '#ff8378', warning: '#e9b949', success: '#56d186' },
    series: ['#58a6ff', '#ffa657', '#56d186', '#c297ff', '#39c5cf', '#f778ba', '#d8c84a', '#9fb0c6'],
  },
};
