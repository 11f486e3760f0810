import { connectBus } from '../../lib/bus/bus.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { eventually, scratchFolder } from '../support/environment.ts';
import { Cluster } from '../support/servers.ts';

const inScratch = scratchFolder();

test('a reader leaves a consumer that is alive but delivers nothing, and misses no message', async () => {
  const bus = await connectBus((await new Cluster().start(inScratch('cluster'))).url, 'test');
  const [stream, ending, heard] = ['WORDS', new AbortController(), []];
  await bus.manager.streams.add({ name: stream, subjects: ['words.*'] });
  const reading = (async () => {
    for await (const batch of readStream(bus, { stream, subject: 'words.a', after: 0, signal: ending.signal }))
      heard.push(...batch.map((message) => message.string()));
  })();
  try {
    await bus.streams.publish('words.a', 'before');
    await eventually(() => heard.length > 0);
    const [{ name }] = await bus.manager.consumers.list(stream).next();
    await bus.manager.consumers.update(stream, name, { filter_subject: 'words.none' });
    for (const word of ['during', 'after']) await bus.streams.publish('words.a', word);
    await eventually(() => heard.length >= 3);
    expect(heard).toEqual(['before', 'during', 'after']);
  } finally {
    ending.abort();
    await reading;
    await bus.nats.close();
  }
});
