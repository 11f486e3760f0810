import { listOf, UsageError } from '../../../lib/model/errors.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import { openFileSource } from './file/source.ts';
import { openFx2lafw } from './fx2lafw/source.ts';
import { openSigrok } from './sigrok/source.ts';
import { openSimulator } from './sim/source.ts';
import type { LoadedDecoder } from '../../../lib/decode/prepare.ts';
import type { Source, SourceRequest } from './source.ts';
import { openStdin } from './stdin/source.ts';
import { openSump } from './sump/source.ts';

const SOURCES: Record<string, [usage: string, open: (request: SourceRequest) => Source | Promise<Source>]> = {
  file: ['file:PATH', openFileSource],
  stdin: ['stdin', openStdin],
  sim: ['sim', openSimulator],
  fx2lafw: ['fx2lafw[:PORT]', openFx2lafw],
  sump: ['sump:PORT', openSump],
  sigrok: ['sigrok:DRIVER', openSigrok],
};

export async function openSource(device: DeviceSpec, loaded: LoadedDecoder[]): Promise<Source> {
  const [, kind, argument] = /^([^:]*):?(.*)$/s.exec(device.source)!;
  if (!Object.hasOwn(SOURCES, kind)) {
    throw new UsageError(
      `There is no source "${device.source}". Choose from: ${listOf([...Object.values(SOURCES).map(([usage]) => usage), 'scpi:HOST[:PORT]', 'hardware:PLUGIN'])}.`,
    );
  }
  if (kind !== 'file' && kind !== 'sim' && (device.speed ?? 1) !== 1)
    throw new UsageError('Only a file or a simulator has a speed. Leave the speed out.');
  return SOURCES[kind][1]({ ...device, argument, loaded });
}
