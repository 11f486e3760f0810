import { AckPolicy, type JsMsg } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Bus } from '../../lib/bus/bus.ts';
import { checked } from '../../lib/bus/format.ts';
import { fromRow } from '../../lib/bus/rows.ts';
import { ALERTS_SUBJECT, STREAMS } from '../../lib/bus/subjects.ts';
import type { AlertPost } from '../../lib/model/api.ts';
import { codeOf, listOf, messageOf } from '../../lib/model/errors.ts';
import { momentLink } from '../../lib/model/links.ts';
import type { DecoderEvent, StoredRecord } from '../../lib/model/records.ts';
import { log } from '../../lib/service/log.ts';
import { counter } from '../../lib/service/metrics.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';

const CONSUMER = 'webhooks';
const POST_MS = 10_000;
const LONGEST_PAUSE_MS = 300_000;
const GIVE_UP_MS = 24 * 3600_000;
const AT_ONCE = 8;

const posts = counter('webhook_posts', 'Posts of alerts, by whether the webhook took them', 'outcome');

export interface Webhooks {
  /** URLs by name. The first is the default. */
  urls: Map<string, string>;
  /** The address of the web app; undefined while no gateway runs. */
  baseUrl(): string | undefined;
}

const idOf = ({ device, decoder, epoch, first }: RecordBatch): string => `${device}.${decoder}.${epoch}.${first}`;

export async function queueAlert({ streams }: Bus, alert: RecordBatch): Promise<void> {
  await streams.publish(ALERTS_SUBJECT, RecordBatch.encode(alert).finish(), { msgID: idOf(alert) });
}

/** Posts the alerts in the queue until the signal aborts. One that is not taken comes round again. */
export async function postAlerts({ manager, streams }: Bus, webhooks: Webhooks, signal: AbortSignal): Promise<void> {
  const waiting = { ack_wait: nanos(POST_MS + 5000), max_ack_pending: 100_000 };
  await manager.consumers.add(STREAMS.alerts, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...waiting });
  const consumer = await streams.consumers.get(STREAMS.alerts, CONSUMER);
  const poster = async (): Promise<void> => {
    while (!signal.aborted) {
      const message = await consumer.next({ expires: 5000 });
      if (message) await settle(message, webhooks);
    }
  };
  const outcomes = await Promise.allSettled(Array.from({ length: AT_ONCE }, poster));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

async function settle(message: JsMsg, { urls, baseUrl }: Webhooks): Promise<void> {
  const batch = checked('alert', RecordBatch.decode(message.data));
  const { device, decoder } = batch;
  const alert = fromRow(batch.rows[0], batch) as StoredRecord & DecoderEvent;
  const name = String(alert.fields?.webhook ?? [...urls.keys()][0] ?? 'none');
  if (name === 'none') return message.ack();
  const { deliveryCount, timestampNanos } = message.info;
  const base = baseUrl();
  // A stack that is starting has no address to link to yet.
  if (!base && deliveryCount < 10) return message.nak(1000);
  const link = base && momentLink(base, device, batch.rows[0].timeUs);
  const text = `${device}: ${alert.message}`;
  const problem = urls.has(name)
    ? await post(urls.get(name)!, { id: idOf(batch), alert: decoder, link, text, event: alert })
    : `there is no such webhook, only: ${listOf([...urls.keys()])}`;
  posts.inc({ outcome: problem ? 'failed' : 'taken' });
  if (!problem) return message.ack();
  const isLast = Date.now() - timestampNanos / 1e6 > GIVE_UP_MS;
  const outlook = isLast ? 'It was tried for a day, and is given up' : 'It is tried again';
  log('error', `The webhook ${name} did not take an alert of ${device}/${decoder}: ${problem}. ${outlook}.`, {
    device,
    decoder,
  });
  if (isLast) message.term();
  else message.nak(Math.min(LONGEST_PAUSE_MS, 500 * 2 ** deliveryCount));
}

/** Says what went wrong, if anything. The URL may be a secret, and is never part of that. */
async function post(target: string, body: AlertPost): Promise<string | undefined> {
  const url = new URL(target);
  const login = url.username && btoa(`${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`);
  [url.username, url.password] = ['', ''];
  const headers = {
    'content-type': 'application/json',
    'idempotency-key': body.id,
    ...(login && { authorization: `Basic ${login}` }),
  };
  // Chat services show `text`, and read markup in it.
  const text = body.text.replace(/[&<>]/g, (sign) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[sign]!);
  try {
    const request = { method: 'POST', headers, body: JSON.stringify({ ...body, text }), redirect: 'manual' } as const;
    const response = await fetch(url, { ...request, signal: AbortSignal.timeout(POST_MS) });
    await response.body?.cancel();
    return response.ok ? undefined : `it answered ${response.status}`;
  } catch (error) {
    return codeOf((error as Error).cause) ?? messageOf(error);
  }
}
