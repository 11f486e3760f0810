import { LimitError, TaplineError } from '../model/errors.ts';
import type { DataFile } from '../sdk/measurement.d.ts';

const MAX = { names: 1000, columns: 1_000_000, characters: 60_000 };

export type Definition =
  | { attribute: string; value: number | boolean | string }
  /** Without `columns` it has one dimension. */
  | { dataset: string; unit?: string; columns?: number };

/** Where a data file's contents go. Datasets are numbered as they are defined. */
export interface DataSink {
  define(definition: Definition): void;
  append(dataset: number, row: number | ArrayLike<number>): void;
}

/** Checks what a run writes, so that a mistake is thrown at the line that makes it. */
export function dataFileOn(sink: DataSink): DataFile {
  const [attributes, datasets] = [new Set<string>(), new Set<string>()];
  function claim(names: Set<string>, name: string): string {
    if (!/^\w[\w .-]{0,127}$/.test(name) || ['settings', 'name', 'ScopeFoundry_type'].includes(name))
      throw new TaplineError(
        `"${name}" cannot name a result: use letters, digits, spaces, _, . and -, and none of settings, name and ScopeFoundry_type.`,
      );
    if (names.add(name).size > MAX.names)
      throw new LimitError(`A data file may have ${MAX.names} datasets, and as many attributes.`);
    return name;
  }

  const log: DataFile['log'] = (name, { unit, columns } = {}) => {
    if (datasets.has(name)) throw new TaplineError(`The data file has a dataset "${name}" already.`);
    if (columns !== undefined && !(Number.isInteger(columns) && columns > 0 && columns <= MAX.columns))
      throw new LimitError(`A row of "${name}" may have 1 to ${MAX.columns} columns.`);
    const index = datasets.size;
    sink.define({ dataset: claim(datasets, name), unit: unit ? String(unit) : undefined, columns });
    const isRow = (row: ArrayLike<number>): boolean =>
      row?.length === columns && Array.prototype.every.call(row, (value) => typeof value === 'number');
    return {
      append(row) {
        if (columns === undefined ? typeof row === 'number' : isRow(row as ArrayLike<number>)) sink.append(index, row);
        else
          throw new TaplineError(
            `"${name}" takes ${columns ? `rows of ${columns} numbers` : 'numbers'}, not ${String(row).slice(0, 60)}.`,
          );
      },
    };
  };

  return {
    log,
    set(name, value, unit) {
      if (typeof value === 'object' && value?.length >= 0) {
        const dataset = log(name, { unit, columns: typeof value[0] === 'object' ? value[0].length : undefined });
        for (let index = 0; index < value.length; index++) dataset.append(value[index]);
      } else if (['number', 'boolean', 'string'].includes(typeof value) && String(value).length <= MAX.characters) {
        sink.define({ attribute: claim(attributes, name), value: value as number | boolean | string });
        if (unit) sink.define({ attribute: `${name}_unit`, value: String(unit) });
      } else
        throw new TaplineError(
          `"${name}" must be a number, a truth value, a list, or a text of up to ${MAX.characters} characters.`,
        );
    },
  };
}
