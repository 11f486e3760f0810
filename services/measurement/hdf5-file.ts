// A data file in ScopeFoundry's layout.
import { readFileSync, writeFileSync } from 'node:fs';
import h5wasm, { type Dataset, type File, type Group } from 'h5wasm/node';
import type { Definition } from '../../lib/measurements/data-file.ts';
import type { SettingInfo } from '../../lib/model/api.ts';
import { spell } from '../../lib/settings-files/ini.ts';
import type { Identity } from './file-identity.ts';
import type { JournalListener } from './journal.ts';

const SCOPEFOUNDRY_VERSION = 210;
const CHUNK_NUMBERS = 4096;
const ROOTS: Record<string, [group: string, type: string]> = {
  hw: ['hardware', 'Hardware'],
  mm: ['measurement', 'Measurement'],
};

export interface Head extends Identity {
  version: 1;
  measurement: string;
  settings: Pick<SettingInfo, 'path' | 'type' | 'value' | 'unit'>[];
}

export async function loadHdf5(): Promise<void> {
  (await h5wasm.ready).activate_throwing_error_handler();
}

export class Hdf5File implements JournalListener<Head> {
  private file?: File;
  private results!: Group;
  private readonly datasets: { dataset: Dataset; rows: number; columns: number[] }[] = [];

  constructor(private readonly path: string) {}

  begin(head: Head): void {
    writeHead(this.path, head);
    this.file = new h5wasm.File(this.path, 'a');
    this.results = this.file.get(`measurement/${head.measurement}`) as Group;
  }

  define(definition: Definition): void {
    const { results } = this;
    if ('attribute' in definition) {
      const { attribute, value } = definition;
      if (Object.hasOwn(results.attrs, attribute)) results.delete_attribute(attribute);
      if (typeof value === 'boolean') return results.create_attribute(attribute, Number(value), null, '<b');
      return results.create_attribute(attribute, value, null, typeof value === 'number' ? '<d' : 'S');
    }
    const columns = definition.columns ? [definition.columns] : [];
    const dataset = results.create_dataset({
      ...{ name: definition.dataset, data: new Float64Array(), shape: [0, ...columns], maxshape: [null, ...columns] },
      chunks: [Math.ceil(CHUNK_NUMBERS / (columns[0] ?? 1)), ...columns],
    });
    if (definition.unit) dataset.create_attribute('unit', definition.unit);
    this.datasets.push({ dataset, rows: 0, columns });
  }

  append(index: number, numbers: Float64Array): void {
    const log = this.datasets[index];
    const { dataset, rows, columns } = log;
    log.rows += numbers.length / (columns[0] ?? 1);
    dataset.resize([log.rows, ...columns]);
    dataset.write_slice([[rows, log.rows]], numbers);
  }

  flush(): void {
    this.file?.flush();
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }
}

function writeHead(path: string, { time_id, unique_id, uuid, settings }: Head): void {
  // The earliest format has no checksums, which `withTruthValues` relies on.
  const file = new h5wasm.File(path, 'w', { libver: ['earliest', 'latest'] });
  try {
    for (const [name, value] of Object.entries({ ScopeFoundry_version: SCOPEFOUNDRY_VERSION, time_id }))
      file.create_attribute(name, value, null, '<q');
    for (const [name, value] of Object.entries({ unique_id, uuid })) file.create_attribute(name, value);
    file.create_group('hardware').create_attribute('ScopeFoundry_type', 'HardwareList');
    file.create_group('measurement');
    const owners = new Map<string, { values: Group; units: Group }>();
    for (const setting of settings) {
      const [name, ...owner] = setting.path.split('/').reverse();
      if (!owners.has(owner.join())) owners.set(owner.join(), createOwner(file, owner.at(-1)!, owner[0]));
      const { values, units } = owners.get(owner.join())!;
      writeSetting(values, name, setting);
      if (setting.unit) units.create_attribute(name, setting.unit);
    }
  } finally {
    file.close();
  }
  writeFileSync(path, withTruthValues(readFileSync(path)));
}

function createOwner(file: File, root: string, name: string): { values: Group; units: Group } {
  const group = file.create_group(root === 'app' ? 'app' : `${ROOTS[root][0]}/${name}`);
  group.create_attribute('name', root === 'app' ? 'tapline' : name);
  group.create_attribute('ScopeFoundry_type', root === 'app' ? 'App' : ROOTS[root][1]);
  const values = group.create_group('settings');
  return { values, units: values.create_group('units') };
}

/** An attribute of this format holds 64 KB. */
const MAX_ELEMENTS = 2000;

/** With h5py's types. What it would refuse is stored as in a .ini file. */
function writeSetting(group: Group, name: string, setting: Head['settings'][number]): void {
  const shape: number[] = [];
  let level: unknown[] = [setting.value];
  while (level.length > 0 && level.every((each) => Array.isArray(each) && each.length === (level[0] as []).length)) {
    shape.push((level[0] as []).length);
    level = level.flat();
  }
  const isAll = (type: string): boolean =>
    level.length > 0 && level.length <= MAX_ELEMENTS && level.every((each) => typeof each === type);
  if (isAll('boolean')) group.create_attribute(name, new Map([[TRUTH, level.map(Number)]]), shape, [[TRUTH, '<b']]);
  else if (isAll('number'))
    group.create_attribute(name, level as number[], shape, setting.type === 'int' ? '<q' : '<d');
  else if (isAll('string')) group.create_attribute(name, level as string[], shape, 'S');
  else group.create_attribute(name, spell(setting));
}

const TRUTH = 'truth';
const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');
/** Datatype messages of the HDF5 file format, section IV.A.2.d: class and version, count of members, size. */
const STAND_IN = Buffer.concat([hex('16 010000 01000000'), Buffer.from(TRUTH.padEnd(8, '\0'))]);
const ENUMERATION = Buffer.concat([
  hex('18 020000 01000000'),
  hex('10 080000 01000000 0000 0800'),
  Buffer.from('FALSE\0\0\0TRUE\0\0\0\0\x00\x01'),
]);

/** h5py's bool is an enumeration, which h5wasm cannot write. A longer type of the same size holds its place. */
function withTruthValues(bytes: Buffer): Buffer {
  for (let at = 0; (at = bytes.indexOf(STAND_IN, at)) >= 0;) ENUMERATION.copy(bytes, at);
  return bytes;
}
