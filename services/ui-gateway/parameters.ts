import type { FastifyRequest } from 'fastify';
import { listOf, UsageError } from '../../lib/model/errors.ts';
import { parseNumber, parseYesOrNo } from '../../lib/model/form-values.ts';
import { checkName } from '../../lib/model/names.ts';
import { parseKinds, type RecordKind } from '../../lib/model/records.ts';
import { parseTime } from '../../lib/model/time.ts';

const MAX_LIST = 64;

/** A request's query string. A misspelt name is refused, since ignoring it would give a wrong answer. */
export class Parameters<Name extends string> {
  private readonly query: Partial<Record<string, string | string[]>>;

  constructor({ query }: FastifyRequest, names: Name[]) {
    this.query = query as Record<string, string>;
    const unknown = Object.keys(this.query).find((name) => !names.includes(name as Name));
    if (unknown !== undefined)
      throw new UsageError(`There is no parameter "${unknown}". Choose from: ${listOf(names)}.`);
  }

  text(name: Name): string | undefined {
    return [this.query[name]].flat().at(-1);
  }

  flag(name: Name): boolean {
    return parseYesOrNo(name, this.text(name) ?? 'no');
  }

  integer(name: Name, min: number, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseNumber({ id: name, min, max, integer: true }, text);
  }

  time(name: Name, nowUs?: number): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseTime(text, nowUs);
  }

  names(name: Name): string[] {
    return this.list(name).map((text) => checkName(name, text));
  }

  kinds(name: Name): RecordKind[] {
    return parseKinds(name, this.list(name));
  }

  list(name: Name): string[] {
    return this.each(name).flatMap((text) => text.split(','));
  }

  /** For values that may hold commas: the parameter is given once for each. */
  each(name: Name): string[] {
    const all = [this.query[name] ?? []].flat();
    if (all.length > MAX_LIST) throw new UsageError(`${name} may list ${MAX_LIST} values.`);
    return all;
  }
}
