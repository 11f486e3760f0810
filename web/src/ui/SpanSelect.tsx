import type { ReactElement } from 'react';
import { duration } from './format.ts';

const SECONDS = [1, 10, 60, 300, 1800, 7200, 43_200, 172_800, 604_800, 2_592_000];

export function SpanSelect({ seconds, onChange }: { seconds: number; onChange(seconds: number): void }): ReactElement {
  const shown = Number(seconds.toPrecision(7));
  return (
    <select aria-label="Time shown" value={shown} onChange={({ target }) => onChange(Number(target.value))}>
      {[...new Set([...SECONDS, shown])]
        .sort((a, b) => a - b)
        .map((each) => (
          <option key={each} value={each}>
            {duration(each)}
          </option>
        ))}
    </select>
  );
}
