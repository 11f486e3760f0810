import type { ReactElement } from 'react';

const PATHS = {
  add: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  fit: 'M2 4v8M14 4v8M4.5 8h7M6 6.5L4.5 8 6 9.5M10 6.5L11.5 8 10 9.5',
  cursors: 'M5 2v12M11 2v12M5 8h6',
  theme: 'M8 2a6 6 0 100 12A6 6 0 008 2v12M8 5h4.5M8 8h6M8 11h4.5',
  tune: 'M2 5h12M2 11h12M6 3v4M10 9v4',
  read: 'M13 8a5 5 0 11-1.6-3.7M13 2.5v3h-3',
  upload: 'M8 10V2.5M5 5.5l3-3 3 3M3 10.5v3h10v-3',
  download: 'M8 2.5V10M5 7l3 3 3-3M3 10.5v3h10v-3',
  back: 'M10 3L5 8l5 5',
  forward: 'M6 3l5 5-5 5',
  expand: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  edit: 'M3 13l.7-3L11 2.7 13.3 5 6 12.3z',
  clock: 'M8 2a6 6 0 100 12A6 6 0 008 2M8 4.5V8l2.5 1.5',
  peak: 'M1.5 13C6 13 6 5 8 5s2 8 6.5 8M4 2.5h8',
  spectrum: 'M2 13.5v-2M5 13.5V8M8 13.5v-11M11 13.5V7M14 13.5v-3',
  sweep: 'M2 13.5h3V10h3V6.5h3V3h3',
  info: 'M8 2a6 6 0 100 12A6 6 0 008 2M8 7.5V11M8 5v.1',
  warning: 'M8 2.5l6 11H2zM8 7v3M8 11.7v.1',
  done: 'M3 8.5l3.5 3.5L13 4.5',
};

export type IconName = keyof typeof PATHS;

export const isIconName = (name: string): name is IconName => Object.hasOwn(PATHS, name);

export function Icon({ name }: { name: IconName }): ReactElement {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
