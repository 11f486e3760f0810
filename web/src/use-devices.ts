import { useEffect, useState } from 'react';
import type { DeviceInfo } from '../../lib/model/api.ts';
import { getJson, repeat } from './api.ts';

/** The fleet, as of a second ago. Undefined until the first answer. */
export function useDevices(): { devices: DeviceInfo[] | undefined; problem: string } {
  const [devices, setDevices] = useState<DeviceInfo[]>();
  const [problem, setProblem] = useState('');
  useEffect(() => {
    const mounted = new AbortController();
    void repeat(
      async () => setDevices(await getJson('/api/devices', mounted.signal)),
      1000,
      mounted.signal,
      setProblem,
    );
    return () => mounted.abort();
  }, []);
  return { devices, problem };
}
