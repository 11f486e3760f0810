import { InputFile } from '../capture/input-file.ts';
import { readSmallText } from '../capture/text/lines.ts';
import { TaplineError } from '../model/errors.ts';
import { parseIni } from './ini.ts';

const HDF5_MAGIC = '\x89HDF\r\n\x1a\n';

/** The values in a `.ini` file or an HDF5 file, by path. */
export async function readSettingsFile(path: string): Promise<Map<string, unknown>> {
  const file = new InputFile(path);
  const isHdf5 = file.read(0, HDF5_MAGIC.length).toString('latin1') === HDF5_MAGIC;
  file.close();
  const values = isHdf5
    ? await (await import('./hdf5.ts')).readHdf5Settings(path)
    : parseIni(path, readSmallText(path));
  if (values.size === 0)
    throw new TaplineError(`${path} holds no settings. Name a .ini or .h5 file of Tapline or ScopeFoundry.`);
  return values;
}
