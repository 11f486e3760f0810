/** A record's place among its decoder's. */
export interface Place {
  epoch: number;
  sequence: number;
}

/** How many of the `count` records from `first` on are at or below a watermark, and so are repeats. */
export function repeatsIn(first: Place, count: number, watermark: Place | undefined): number {
  if (!watermark || first.epoch > watermark.epoch) return 0;
  if (first.epoch < watermark.epoch) return count;
  return Math.max(0, Math.min(count, watermark.sequence + 1 - first.sequence));
}
