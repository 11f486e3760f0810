const STANDARD_RATES = [
  50, 75, 110, 150, 300, 600, 1200, 2400, 4800, 9600, 10_400, 14_400, 19_200, 20_000, 28_800, 31_250, 38_400, 50_000,
  57_600, 74_880, 76_800, 83_333, 100_000, 115_200, 125_000, 230_400, 250_000, 460_800, 500_000, 576_000, 800_000,
  921_600, 1e6, 1.5e6, 2e6, 3e6, 4e6,
];
/** Further than this from a standard rate, the measured one is used. */
const STANDARD_TOLERANCE = 0.025;
/** Longer pulses are taken for pauses. */
const LONGEST_RUN = 10;

export interface BaudMeasurement {
  measured: number;
  nearestStandard: number;
  /** The standard rate if it is close, else the measured one. */
  chosen: number;
}

interface Fit {
  bitWidth: number;
  /** The share of the pulses that are a whole number of bits. */
  explained: number;
}

/** Finds the bit rate at which most pulses, given in samples, are a whole number of bits. */
export function measureBaud(pulseWidths: readonly number[], sampleRate: number): BaudMeasurement | undefined {
  const widths = [...pulseWidths].sort((a, b) => a - b);
  let best: Fit | undefined;
  // The shortest pulses are single bits, unless they are glitches; then the next shortest explain more.
  for (let from = 0, tries = 0; from < widths.length && tries < 4; tries++) {
    const cluster = widths.slice(from).filter((width) => width <= widths[from] * 1.3 + 1);
    from += cluster.length;
    const mean = cluster.reduce((sum, width) => sum + width, 0) / cluster.length;
    // Text may lack single bits altogether, so the shortest pulse is also tried as two or three.
    for (const bits of [1, 2, 3].filter((count) => count === 1 || mean / count >= 5)) {
      const candidate = fit(widths, mean / bits);
      if (!best || candidate.explained > best.explained + (bits === 1 ? 0.05 : 0.2)) best = candidate;
    }
  }
  if (!best) return undefined;
  const measured = Math.max(1, Math.round(sampleRate / best.bitWidth));
  const distance = (rate: number): number => Math.abs(Math.log(rate / measured));
  const nearestStandard = STANDARD_RATES.reduce((nearest, rate) =>
    distance(rate) < distance(nearest) ? rate : nearest,
  );
  return {
    measured,
    nearestStandard,
    chosen: distance(nearestStandard) <= STANDARD_TOLERANCE ? nearestStandard : measured,
  };
}

function fit(widths: readonly number[], bitWidth: number): Fit {
  let matches = 0;
  // Short pulses first: their bit count is certain even while the estimate is rough.
  for (const longest of [2, 4, LONGEST_RUN, LONGEST_RUN]) {
    let [samples, bits] = [0, 0];
    matches = 0;
    for (const width of widths) {
      const count = Math.round(width / bitWidth);
      if (count < 1 || count > longest || Math.abs(width - count * bitWidth) > Math.max(1, 0.2 * bitWidth)) continue;
      samples += width;
      bits += count;
      matches++;
    }
    if (bits > 0) bitWidth = samples / bits;
  }
  return { bitWidth, explained: matches / widths.length };
}

/** The widths of the pulses between these edges. */
export function pulsesOf(edges: readonly number[]): number[] {
  return edges.slice(1).map((edge, index) => edge - edges[index]);
}
