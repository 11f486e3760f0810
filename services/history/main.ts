import { type RpcOptions, serve } from '../../lib/rpc/server.ts';
import type { Service } from '../../lib/service/service.ts';
import { keepTrying } from '../../lib/service/waiting.ts';
import { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { openStore, type StoreOptions } from './clickhouse.ts';
import { migrate } from './migrations.ts';
import { queryRecords } from './query-records.ts';
import { querySeries } from './query-series.ts';
import { Writer } from './writer.ts';

export const runHistory: Service<RpcOptions & StoreOptions> = async (context, options) => {
  const { bus, signal } = context;
  const { writer, reader } = await openStore(options);
  await migrate(writer);
  await Promise.all([
    keepTrying('store records', signal, () => new Writer(bus, writer).run(signal)),
    serve(context, options, 'history', HistoryServiceService, {
      queryRecords: (request, call) => queryRecords(reader, request, call),
      querySeries: async (request) => ({ series: await querySeries(reader, request) }),
    }),
  ]);
  await Promise.all([reader.close(), writer.close()]);
};
