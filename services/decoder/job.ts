import { isConflict } from '../../lib/bus/bus.ts';
import { LEASE_MS } from '../../lib/bus/layout.ts';
import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { inputOf, latestRevision } from '../../lib/model/devices.ts';
import { messageOf } from '../../lib/model/errors.ts';
import { log } from '../../lib/service/log.ts';
import { counter } from '../../lib/service/metrics.ts';
import { Backoff, childOf, sleep } from '../../lib/service/waiting.ts';
import type { JobStatus } from '../../proto/generated/tapline/v1/cluster.ts';
import type { JobContext } from './context.ts';
import { type Feed, feedFor } from './feeds.ts';
import { Ledger } from './ledger.ts';
import { Load } from './load.ts';
import { park } from './park.ts';
import { Tenure } from './tenure.ts';
import { JobFault } from './threads.ts';

const POLL_MS = 200;
const IDLE_MS = 60_000;
/** So many faults of its own, with no checkpoint in between, park a job. */
const MAX_FAULTS = 3;

const taken = counter('job_takeovers', 'Times that this worker has taken a job, or started one over');
const read = counter('read_messages', 'Blocks and batches that the jobs of this worker have read');

/** One decoder on one device, for as long as it falls to this worker. It outlasts failures by starting over. */
export class Job {
  private readonly stopping = new AbortController();
  private readonly load = new Load();
  private readonly done: Promise<void>;
  private ledger: Ledger | undefined;
  private tenure: Tenure | undefined;
  /** `sinceUs` is when the bus stored the oldest message that is not yet decoded. */
  private waiting: { backlog: number; sinceUs: number; progress?: number } = { backlog: 0, sinceUs: 0 };
  private faults = { count: 0, block: 0, cause: '' };
  private problem = '';
  /** When another worker last said that it runs this job. */
  private claimedAt = performance.now();

  constructor(private readonly context: JobContext) {
    this.done = this.keepRunning();
  }

  /** Undefined while it waits for another worker to let go, and once its decoder is removed. */
  get status(): JobStatus | undefined {
    const { context, tenure } = this;
    const state = this.ledger?.state;
    if (!state || (!tenure && !this.problem && !state.done)) return undefined;
    const { backlog, sinceUs, progress } = this.waiting;
    const { failure, gaps } = tenure ?? state;
    return {
      device: context.device,
      decoder: context.decoder().id,
      backlog,
      lagSeconds: sinceUs && Math.max(0, Date.now() / 1000 - sinceUs / 1e6),
      failure: this.problem || failure,
      parked: state.epoch?.parked ?? false,
      gaps,
      progress: state.done ? 1 : progress && Math.min(0.999, progress),
    };
  }

  /** Saves a checkpoint and hands the job back. */
  stop(): Promise<void> {
    this.stopping.abort();
    return this.done;
  }

  private async keepRunning(): Promise<void> {
    const { signal } = this.stopping;
    const { bus, device } = this.context;
    const decoder = this.context.decoder().id;
    const backoff = new Backoff();
    while (!signal.aborted) {
      try {
        await this.hold((this.ledger = await Ledger.read(bus, device, decoder)), backoff);
      } catch (error) {
        if (error instanceof JobFault) this.noteFault(error);
        else if (backoff.isPersistent && !isConflict(error) && bus.isConnected()) {
          this.problem = messageOf(error);
          log('warning', `${device}/${decoder} cannot go on, and tries again: ${this.problem}`, { device, decoder });
        }
        await backoff.wait(signal);
      }
    }
  }

  private noteFault({ message }: JobFault): void {
    const { block } = this.ledger!.state;
    this.faults = { count: block === this.faults.block ? this.faults.count + 1 : 1, block, cause: message };
    // Until it has proved harmless, it may end only the heavy lane's thread.
    this.load.add(Infinity);
  }

  private async hold(ledger: Ledger, backoff: Backoff): Promise<void> {
    const { context } = this;
    const { signal } = this.stopping;
    const { owner, retiredBy, done } = ledger.state;
    const { revisions } = context.decoder();
    const latest = revisions.at(-1)!;
    if (latest.number <= retiredBy || (done && latest.setup && !retiredBy))
      return context.revised.wait(signal, IDLE_MS);
    if (owner !== context.worker && this.isHeldBy(owner)) return sleep(POLL_MS, signal);

    const comeback = retiredBy > 0 && revisions.find(({ number }) => number > retiredBy)!;
    const fresh = comeback && { retiredBy: 0, done: false, block: comeback.fromBlock - 1, failure: '' };
    await ledger.take({ owner: context.worker, ...fresh });
    taken.inc();
    if (this.faults.count >= MAX_FAULTS) await this.park(ledger);
    const feed = feedFor(context);
    const tenure = (this.tenure = new Tenure(context, feed, ledger, this.load));
    const reading = childOf(signal);
    try {
      await tenure.resume();
      this.problem = '';
      const removal = this.untilRemoved(tenure, feed, reading);
      for await (const { messages, backlog, progress } of feed.read(tenure.position, reading.signal)) {
        this.waiting = { backlog: backlog + messages.length, sinceUs: messages[0].storedUs, progress };
        await tenure.process(messages);
        this.waiting = { backlog, sinceUs: backlog > 0 ? messages.at(-1)!.storedUs : 0, progress };
        read.inc(messages.length);
        backoff.reset();
      }
      const isDone = !reading.signal.aborted && inputOf(context.decoder()) === 'past';
      reading.abort();
      const removedBy = await removal;
      await (removedBy || isDone ? tenure.endEpoch() : tenure.checkpoint());
      // Whoever waits for it to be done will query its records next.
      while (
        isDone &&
        !signal.aborted &&
        (await readHistoryPosition(context.bus.recall)).records < ledger.state.records
      )
        await sleep(POLL_MS, signal);
      await ledger.commit({ owner: '', retiredBy: removedBy, done: isDone });
    } finally {
      reading.abort();
      feed.wakeIn?.(undefined);
      this.tenure = undefined;
      await tenure.close();
    }
  }

  /** A worker that drops a job while the bus is away stays its owner, so its handover is awaited for one lease only. */
  private isHeldBy(worker: string): boolean {
    const { context } = this;
    const jobs = context.presenceOf(worker)?.jobs;
    if (jobs?.some(({ device, decoder }) => device === context.device && decoder === context.decoder().id))
      this.claimedAt = performance.now();
    return jobs !== undefined && performance.now() - this.claimedAt < LEASE_MS;
  }

  private async park(ledger: Ledger): Promise<void> {
    const [{ device }, decoder] = [this.context, this.context.decoder().id];
    const failure = `${decoder} failed ${MAX_FAULTS} times, and is parked until its settings change or a new capture begins. The cause: ${this.faults.cause}`;
    await park(ledger, decoder, failure);
    this.faults.count = 0;
    log('error', `${device}/${failure}`, { device, decoder });
  }

  /** Stops the reading once the decoder has been removed and has had its last message. Returns that revision, or 0. */
  private async untilRemoved(tenure: Tenure, feed: Feed, reading: AbortController): Promise<number> {
    const { decoder, revised } = this.context;
    for (let known = 0; !reading.signal.aborted;) {
      const { setup, number, fromBlock } = latestRevision(decoder());
      // A rule takes up new settings with its next message.
      if (known !== (known = number)) feed.wakeIn?.(0);
      const end = setup ? undefined : await feed.end().catch(() => undefined);
      if (end !== undefined && tenure.position >= Math.min(end, fromBlock - 1) && !latestRevision(decoder()).setup) {
        reading.abort();
        return number;
      }
      await revised.wait(reading.signal, setup ? IDLE_MS : POLL_MS);
    }
    return 0;
  }
}
