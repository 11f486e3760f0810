import { parseLink, pathsOf, RANGE_PARTS } from '../../lib/model/declarations.ts';
import { listOf, UsageError } from '../../lib/model/errors.ts';
import type { FormulaLink, Link } from '../../proto/generated/tapline/v1/settings.ts';

const MAX_ROUNDS = 100;

/** Going forward and back through a formula rarely gives the very same double. */
function isClose(a: number, b: number, scale = 0): boolean {
  return Math.abs(a - b) <= 1e-9 * Math.max(Math.abs(a), Math.abs(b), scale, 1e-290);
}

export interface Numbers {
  /** Undefined if there is no such number. A link sleeps until all of its settings exist. */
  get(path: string): number | undefined;
  isWhole(path: string): boolean;
}

/** Works out what one change of several settings does to the rest, all at once. */
export class LinkSolver {
  private readonly values = new Map<string, number>();
  /** For each link, the members that something else has changed since it last acted. */
  private readonly stirred = new Map<Link, Set<string>>();

  /** `fixed` are the settings that were written, which a link may not overrule. */
  constructor(
    private readonly links: readonly Link[],
    private readonly numbers: Numbers,
    private readonly fixed: ReadonlySet<string>,
  ) {}

  /** The new values that follow from those that have changed. */
  settle(changed: Iterable<string>): Map<string, number> {
    for (const path of changed) this.stir(path);
    for (let round = 0; this.stirred.size > 0; round++) {
      if (round === MAX_ROUNDS) throw unsettled([...this.stirred.keys()].flatMap(pathsOf));
      for (const link of [...this.stirred.keys()]) {
        const members = this.stirred.get(link)!;
        this.stirred.delete(link);
        if (pathsOf(link).some((path) => this.numbers.get(path) === undefined)) continue;
        if (link.formula) this.followFormula(link, link.formula, members);
        else this.followRange(link, members);
      }
    }
    return this.values;
  }

  private get(path: string): number {
    return this.values.get(path) ?? this.numbers.get(path)!;
  }

  private stir(path: string, except?: Link): void {
    for (const link of this.links)
      if (link !== except && pathsOf(link).includes(path))
        this.stirred.set(link, (this.stirred.get(link) ?? new Set<string>()).add(path));
  }

  private set(link: Link, path: string, exact: number): void {
    const value = this.numbers.isWhole(path) ? Math.round(exact) : exact;
    if (!Number.isFinite(value)) throw new UsageError(`That change would make ${path} ${value}.`);
    if (isClose(value, this.get(path))) return;
    if (this.fixed.has(path)) throw unsettled(pathsOf(link));
    this.values.set(path, value);
    this.stir(path, link);
  }

  private followFormula(link: Link, formula: FormulaLink, changed: Set<string>): void {
    const { target, inputs } = formula;
    const { forward, reverse } = parseLink(formula);
    const valueOf = (name: string): number => this.get(name === 'value' ? target : inputs[name]);
    const holds = (): boolean =>
      isClose(this.numbers.isWhole(target) ? Math.round(forward(valueOf)) : forward(valueOf), this.get(target));
    const goesBack = this.fixed.has(target) || (changed.has(target) && changed.size === 1);
    if (holds()) return;
    if (!goesBack) return this.set(link, target, forward(valueOf));
    if (reverse.length === 0 && changed.has(target) && this.fixed.has(target)) {
      throw new UsageError(`${target} is computed from ${listOf(Object.values(inputs))}, and its link has no reverse.`);
    }
    for (const [name, value] of reverse.map(([name, solve]) => [name, solve(valueOf)] as const))
      this.set(link, inputs[name], value);
    if (holds()) return;
    // Where an input is a whole number, the target moves to the nearest value that it can have.
    if (!reverse.some(([name]) => this.numbers.isWhole(inputs[name]))) throw unsettled(pathsOf(link));
    this.values.set(target, forward(valueOf));
    this.stir(target, link);
  }

  private followRange(link: Link, changed: Set<string>): void {
    const paths = pathsOf(link);
    const old = Object.fromEntries(RANGE_PARTS.map((part, index) => [part, this.get(paths[index])])) as Range;
    const given = RANGE_PARTS.filter((_, index) => changed.has(paths[index]) || this.fixed.has(paths[index]));
    const settled = settleRange(old, given);
    const size = Math.max(Math.abs(settled.min), Math.abs(settled.max));
    for (const [index, part] of RANGE_PARTS.entries()) {
      const [path, value, isCount] = [paths[index], settled[part], part === 'num' || part === 'step'];
      if (!Number.isFinite(value)) throw new UsageError(`That change would make ${path} ${value}.`);
      // A step or a count that does not fit is refitted, as in ScopeFoundry.
      if (!isCount && this.fixed.has(path) && !isClose(value, old[part], size)) throw unsettled(paths.slice(0, 4));
      this.values.set(path, value);
      if (!isClose(value, old[part])) this.stir(path, link);
    }
  }
}

type Range = Record<(typeof RANGE_PARTS)[number], number>;

/** The parts that are not given follow those that are. Both ends count as points. */
function settleRange(range: Range, given: (keyof Range)[]): Range {
  const has = (part: keyof Range): boolean => given.includes(part);
  const { center, span, step } = range;
  let { min, max, num } = range;
  if (has('min') && !has('max')) max = has('span') ? min + span : has('center') ? 2 * center - min : max;
  else if (has('max') && !has('min')) min = has('span') ? max - span : has('center') ? 2 * center - max : min;
  else if (!has('min') && (has('center') || has('span'))) [min, max] = [center - span / 2, center + span / 2];
  // The slack keeps rounding from adding a point.
  if (has('step') && !has('num') && step !== 0) num = Math.ceil(Math.abs((max - min) / step) * (1 - 1e-12)) + 1;
  num = Math.max(2, num);
  return { min, max, center: (min + max) / 2, span: max - min, step: (max - min) / (num - 1), num };
}

function unsettled(paths: string[]): UsageError {
  return new UsageError(
    `The links between ${listOf([...new Set(paths)])} cannot settle on that change. Check the values against the formulas.`,
  );
}
