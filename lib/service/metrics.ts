import { Counter, Gauge, Registry } from 'prom-client';

export const registry = new Registry();

type Labels = Record<string, string | number>;

export function counter(name: string, help: string, ...labelNames: string[]): Counter {
  return new Counter({ name: `tapline_${name}_total`, help, labelNames, registers: [registry] });
}

/** A metric whose values are asked for at each scrape. It is a counter if its name ends in `_total`. */
export function observe(name: string, help: string, labelNames: string[], values: () => [Labels, number][]): void {
  new (name.endsWith('_total') ? Counter : Gauge)({
    name: `tapline_${name}`,
    help,
    labelNames,
    registers: [registry],
    collect(this: Counter | Gauge): void {
      this.reset();
      for (const [labels, value] of values()) if (value >= 0) this.inc(labels, value);
    },
  });
}
