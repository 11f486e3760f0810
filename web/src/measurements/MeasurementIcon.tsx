import type { ReactElement } from 'react';
import { Icon, isIconName } from '../ui/Icon.tsx';

/** One of the app's own icons, or else the first two characters. */
export function MeasurementIcon({ name }: { name: string }): ReactElement {
  const wanted = name || 'play';
  return (
    <span className="emblem" aria-hidden="true">
      {isIconName(wanted) ? <Icon name={wanted} /> : [...wanted].slice(0, 2).join('')}
    </span>
  );
}
