import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { SettingsClient } from '../../lib/sdk/settings-client.ts';
import { Stack } from '../support/stack.ts';
import { percentile, scratch, target } from './measure.ts';

const [SETTINGS, WATCHERS, CHANGES] = [10_000, 100, 500];

/** From the start of an HTTP write until the last of the WebSockets, each of which watches everything, has it. */
export async function benchSettings() {
  const fleet = join(scratch, 'fleet.yaml');
  writeFileSync(
    fleet,
    `settings:\n${Array.from({ length: SETTINGS }, (_, index) => `  app/s${index}: { type: int }\n`).join('')}`,
  );
  const stack = await new Stack(join(scratch, 'settings')).start([fleet]);
  try {
    const client = new SettingsClient(stack.url);
    const sockets = [];
    while (sockets.length < WATCHERS)
      await once(
        sockets[sockets.push(new WebSocket(`${stack.url.replace('http', 'ws')}/api/settings/watch`)) - 1],
        'message',
      );
    const delays = [];
    for (let change = 1; change <= CHANGES; change++) {
      const startedAt = performance.now();
      const heard = Promise.all(sockets.map((socket) => once(socket, 'message'))).then(
        () => performance.now() - startedAt,
      );
      await client.set({ [`app/s${(change * 37) % SETTINGS}`]: change });
      delays.push(await heard);
    }
    for (const socket of sockets) socket.terminate();
    const [median, p99] = [0.5, 0.99].map((share) => percentile(delays, share));
    console.log(
      `\nWith ${(await client.list()).length} settings, a change reaches ${WATCHERS} watchers in ${median.toFixed(1)} ms (median), ${p99.toFixed(1)} ms (p99).`,
    );
    target('under 50 ms at p99', p99, (value) => value < 50);
  } finally {
    await stack.stop();
  }
}
