// Reads bits from the edges of one burst of bus activity. Keeping the edges lets a frame be read more than once.

export const MAX_EDGES = 4096;
export const DOMINANT = 0;
export const RECESSIVE = 1;

/** Falling edges are at even places. */
export const edges = new StaticArray<f64>(MAX_EDGES);

export class BitReader {
  edgeCount: i32 = 0;
  /** How many edges lie at or before the last sample point. */
  passed: i32 = 0;
  bitWidth: f64 = 0;
  samplePoint: f64 = 0;
  /** Where the last bit was read, and where the next one begins. */
  sampledAt: f64 = 0;
  nextStart: f64 = 0;
  lastLevel: i32 = RECESSIVE;
  /** How many equal bits end with the last one. */
  run: i32 = 0;

  /** Begins at a falling edge. */
  reset(edge: i32, bitWidth: f64, samplePoint: f64): void {
    this.passed = edge + 1;
    this.nextStart = edges[edge];
    this.bitWidth = bitWidth;
    this.samplePoint = samplePoint;
    this.lastLevel = RECESSIVE;
    this.run = 0;
  }

  /** The rate changes at the sample point of the last bit. */
  switchRate(bitWidth: f64): void {
    this.nextStart += (1 - this.samplePoint) * (bitWidth - this.bitWidth);
    this.bitWidth = bitWidth;
  }

  /** The level at a time after the last sample point. */
  levelAt(time: f64): i32 {
    let passed = this.passed;
    while (passed < this.edgeCount && edges[passed] <= time) passed++;
    return passed & 1 ? DOMINANT : RECESSIVE;
  }

  read(): i32 {
    const offset = this.samplePoint * this.bitWidth;
    // Like a controller, resynchronize on the first falling edge since the last sample point.
    const falling = this.passed + (this.passed & 1);
    if (falling < this.edgeCount && edges[falling] <= this.nextStart + offset) this.nextStart = edges[falling];
    this.sampledAt = this.nextStart + offset;
    this.nextStart += this.bitWidth;
    while (this.passed < this.edgeCount && edges[this.passed] <= this.sampledAt) this.passed++;

    const level = this.passed & 1 ? DOMINANT : RECESSIVE;
    this.run = level == this.lastLevel ? this.run + 1 : 1;
    this.lastLevel = level;
    return level;
  }
}
