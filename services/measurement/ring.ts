// Shared memory between a script's thread and the service. What is in it outlasts the thread, however that ends.
const [WRITTEN, READ, PULSE] = [0, 1, 2];
const HEAD_BYTES = 16;
/** A power of two, so that the counters may wrap. */
const NUMBERS = 1 << 19;

export class Ring {
  private readonly counters: Int32Array;
  private readonly numbers: Float64Array;
  private next = 0;

  /** `onFull` is called in the writing thread, before it waits for room. */
  constructor(
    readonly memory = new SharedArrayBuffer(HEAD_BYTES + 8 * NUMBERS),
    private readonly onFull = (): void => {},
  ) {
    [this.counters, this.numbers] = [new Int32Array(memory, 0, 3), new Float64Array(memory, HEAD_BYTES)];
  }

  put(value: number): void {
    for (let read; ((this.next - (read = Atomics.load(this.counters, READ))) | 0) === NUMBERS;) {
      this.publish();
      this.onFull();
      Atomics.wait(this.counters, READ, read, 1000);
    }
    this.numbers[this.next & (NUMBERS - 1)] = value;
    this.next = (this.next + 1) | 0;
  }

  /** Lets the reader see what has been put. */
  publish(): void {
    Atomics.store(this.counters, WRITTEN, this.next);
  }

  /** Hands over all that is published, in one piece or two. */
  drain(take: (numbers: Float64Array) => void): void {
    const [read, written] = [READ, WRITTEN].map((counter) => Atomics.load(this.counters, counter));
    const [start, count] = [read & (NUMBERS - 1), (written - read) | 0];
    if (count > 0) take(this.numbers.subarray(start, start + count));
    if (start + count > NUMBERS) take(this.numbers.subarray(0, start + count - NUMBERS));
    Atomics.store(this.counters, READ, written);
    Atomics.notify(this.counters, READ);
  }

  beat(): void {
    Atomics.add(this.counters, PULSE, 1);
  }

  /** Changes as long as the writer is alive. */
  get pulse(): number {
    return Atomics.load(this.counters, PULSE) + Atomics.load(this.counters, WRITTEN);
  }
}
