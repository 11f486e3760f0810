import { type ReactElement, useSyncExternalStore } from 'react';
import { DeviceList } from './DeviceList.tsx';
import { DeviceView } from './DeviceView.tsx';
import { useDevices } from './use-devices.ts';

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

/** The address holds the view, as `#/DEVICE/RANGE`. */
export function App(): ReactElement {
  const [, name, range] = useSyncExternalStore(onHashChange, () => location.hash).split('/');
  const { devices, problem } = useDevices();
  const device = name ? devices?.find((candidate) => candidate.name === name) : devices?.[0];
  return (
    <>
      <nav aria-label="Devices">
        <h1>Tapline</h1>
        <DeviceList devices={devices ?? []} chosen={device?.name} />
      </nav>
      <main>
        {problem && <p role="alert">{problem} Trying again…</p>}
        {device && <DeviceView key={device.name} device={device} range={range} />}
        {devices && !device && (
          <section className="empty">
            <h2>{name ? `There is no device “${name}” yet` : 'No devices yet'}</h2>
            <p>Replay a capture, and its readings appear here:</p>
            <code>tapline acquire {name || 'bench'} --source file:capture.sr -P sht3x</code>
          </section>
        )}
      </main>
    </>
  );
}
