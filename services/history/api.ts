import type { Api } from '../../lib/rpc/methods.ts';
import type { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { readBlocks } from './query/blocks.ts';
import { queryDensity } from './query/density.ts';
import { queryExtent } from './query/extent.ts';
import { exportParquet } from './query/parquet.ts';
import { queryRecords } from './query/records.ts';
import { searchRecords } from './query/search.ts';
import { querySeries } from './query/series.ts';
import { queryVectors } from './query/vectors.ts';
import { queryWaveform } from './query/waveform.ts';
import type { Retention } from './retention.ts';
import type { Readers } from './store/readers.ts';

export function historyApi(readers: Readers, retention: Retention): Api<HistoryServiceService> {
  return {
    queryRecords: (request, signal) => queryRecords(readers, request, signal),
    searchRecords: (request) => searchRecords(readers, request),
    queryDensity: async (request) => ({ decoders: await queryDensity(readers, request) }),
    querySeries: async (request) => ({ series: await querySeries(readers, request) }),
    queryVectors: async (request) => ({ buckets: await queryVectors(readers, request) }),
    queryWaveform: (request) => queryWaveform(readers, request),
    readBlocks: (request, signal) => readBlocks(readers, request, signal),
    exportParquet: (request) => exportParquet(readers, request),
    queryExtent: ({ device }) => queryExtent(readers, device),
    queryUsage: async () => ({ usage: await retention.usage() }),
  };
}
