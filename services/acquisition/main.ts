import type { Bus } from '../../lib/bus/bus.ts';
import { Lease } from '../../lib/bus/presence.ts';
import { messageOf } from '../../lib/model/errors.ts';
import type { DeviceSpec, Fleet } from '../../lib/model/fleet.ts';
import { log } from '../../lib/service/log.ts';
import { type Service, untilAborted } from '../../lib/service/service.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import { Feed } from './feed.ts';

/** Feeds every device of a fleet. It is ready once each has been declared or has failed once. */
export const runAcquisition: Service<{ fleet: Fleet }> = async ({ bus, signal, ready }, { fleet }) => {
  // A mistake in the fleet file stops the start, where its author sees it.
  const feeds = await Promise.all(
    fleet.devices.map((spec) =>
      Feed.open(spec).catch((error) => {
        throw Object.assign(error, { message: `${spec.where ?? spec.name}: ${messageOf(error)}` });
      }),
    ),
  );
  const lease = new Lease(bus, 'acquisition');
  await lease.take();
  const hosted: Promise<void>[] = [];
  await Promise.all(
    feeds.map(
      (feed, index) =>
        new Promise<void>((settle) => hosted.push(host(bus, fleet.devices[index], feed, signal, settle))),
    ),
  );
  ready();
  await Promise.all([...hosted, untilAborted(signal)]);
  await lease.release();
};

/** Keeps a device fed through any failure. A file is replayed once. */
async function host(
  bus: Bus,
  spec: DeviceSpec,
  first: Feed,
  signal: AbortSignal,
  onDeclared: () => void,
): Promise<void> {
  const backoff = new Backoff(10_000);
  for (let feed: Feed | undefined = first; !signal.aborted; feed = undefined) {
    try {
      feed ??= await Feed.open(spec);
      const { failure, lastBlock } = await feed.run(bus, { signal, isFleet: true, onDeclared });
      if (failure) log('error', `${spec.name}: ${messageOf(failure)}`);
      if (!feed.source.isEndless) return;
      if (lastBlock > 0) backoff.reset();
    } catch (error) {
      if (!signal.aborted) log('error', `${spec.name}: ${messageOf(error)}`);
      onDeclared();
    }
    await backoff.wait(signal);
  }
}
