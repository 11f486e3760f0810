import type { ReactElement } from 'react';
import type { DeviceInfo } from '../../lib/model/api.ts';

export function DeviceList({ devices, chosen }: { devices: DeviceInfo[]; chosen: string | undefined }): ReactElement {
  return (
    <ul>
      {devices.map(({ name, state, decoders }) => (
        <li key={name}>
          <a href={`#/${name}`} aria-current={name === chosen ? 'page' : undefined}>
            <span className={`lamp ${decoders.some(({ failure }) => failure) ? 'failed' : state}`} />
            <strong>{name}</strong>
            <small>{[state, ...decoders.map(({ id }) => id)].join(' · ')}</small>
          </a>
        </li>
      ))}
    </ul>
  );
}
