import { isConflict, lastMessage } from '../../lib/bus/bus.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { blocksSubject, STREAMS } from '../../lib/bus/subjects.ts';
import { latestRevision } from '../../lib/model/devices.ts';
import { messageOf } from '../../lib/model/errors.ts';
import { log } from '../../lib/service/log.ts';
import { Backoff, childOf, sleep } from '../../lib/service/waiting.ts';
import type { JobStatus } from '../../proto/generated/tapline/v1/cluster.ts';
import { Ledger } from './ledger.ts';
import { type JobContext, Tenure } from './tenure.ts';

const BLOCK_WINDOW = 32;
const POLL_MS = 200;

export interface Ownership {
  worker: string;
  isAlive(worker: string): boolean;
}

/** One decoder on one device, for as long as it falls to this worker. It outlasts failures by starting over. */
export class Job {
  private readonly stopping = new AbortController();
  private readonly done: Promise<void>;
  private tenure: Tenure | undefined;
  private backlog = 0;
  private problem = '';

  constructor(
    private readonly context: JobContext,
    private readonly ownership: Ownership,
  ) {
    this.done = this.keepRunning();
  }

  /** Undefined while it waits for another worker to let go, and once its decoder is removed. */
  get status(): JobStatus | undefined {
    const { device, decoder } = this.context;
    if (!this.tenure && !this.problem) return undefined;
    return { device, decoder: decoder().id, backlog: this.backlog, failure: this.problem || this.tenure!.failure };
  }

  /** Saves a checkpoint and hands the job back. */
  stop(): Promise<void> {
    this.stopping.abort();
    return this.done;
  }

  private async keepRunning(): Promise<void> {
    const { signal } = this.stopping;
    const backoff = new Backoff(5000);
    while (!signal.aborted) {
      try {
        await this.hold(await Ledger.read(this.context.bus, this.context.device, this.context.decoder().id), backoff);
      } catch (error) {
        if (backoff.isPersistent && !isConflict(error)) {
          this.problem = messageOf(error);
          log('warning', `${this.context.device}/${this.context.decoder().id} keeps failing: ${this.problem}`);
        }
        await backoff.wait(signal);
      }
    }
  }

  private async hold(ledger: Ledger, backoff: Backoff): Promise<void> {
    const { context, ownership } = this;
    const { signal } = this.stopping;
    const { owner, retiredBy } = ledger.state;
    const isRetired = (): boolean => latestRevision(context.decoder()).number === retiredBy && !signal.aborted;
    if (isRetired()) {
      while (isRetired()) await sleep(POLL_MS, signal);
      return;
    }
    if (owner !== ownership.worker && ownership.isAlive(owner)) return sleep(POLL_MS, signal);

    await ledger.take(ownership.worker);
    const tenure = (this.tenure = new Tenure(context, ledger));
    const reading = childOf(signal);
    try {
      await tenure.resume();
      const removal = this.untilRemoved(tenure, reading);
      const blocks = {
        stream: STREAMS.blocks,
        subject: blocksSubject(context.device),
        after: tenure.position,
        window: BLOCK_WINDOW,
        signal: reading.signal,
      };
      for await (const messages of readStream(context.bus, blocks)) {
        this.backlog = messages[0].info.pending + 1;
        await tenure.process(messages);
        [this.backlog, this.problem] = [messages.at(-1)!.info.pending, ''];
        backoff.reset();
      }
      const removedBy = await removal;
      await (removedBy ? tenure.endEpoch() : tenure.checkpoint());
      await ledger.commit({ owner: '', retiredBy: removedBy });
    } finally {
      reading.abort();
      this.tenure = undefined;
      await tenure.close();
    }
  }

  /** Stops the reading once the decoder has been removed and has had its last block. Returns that revision, or 0. */
  private async untilRemoved(tenure: Tenure, reading: AbortController): Promise<number> {
    const { bus, device, decoder } = this.context;
    for (; !reading.signal.aborted; await sleep(POLL_MS, reading.signal)) {
      const { setup, number, fromBlock } = latestRevision(decoder());
      const last = setup
        ? undefined
        : await lastMessage(bus, STREAMS.blocks, blocksSubject(device)).catch(() => undefined);
      if (
        last === undefined ||
        tenure.position < Math.min(last?.seq ?? 0, fromBlock - 1) ||
        latestRevision(decoder()).setup
      )
        continue;
      reading.abort();
      return number;
    }
    return 0;
  }
}
