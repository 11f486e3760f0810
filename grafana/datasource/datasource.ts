import {
  type DataFrame,
  type DataQueryError,
  type DataQueryRequest,
  type DataQueryResponse,
  DataSourceApi,
  type DataSourceInstanceSettings,
  DataSourceVariableSupport,
  LoadingState,
  type TestDataSourceResponse,
} from '@grafana/data';
import { getTemplateSrv } from '@grafana/runtime';
import { defer, type Observable, repeat } from 'rxjs';
import type { StackStatus } from '../../lib/model/api.ts';
import { messageOf } from '../../lib/model/errors.ts';
import type { Get } from '../../web/src/data/gateway.ts';
import { getThrough, type Origin } from '../common/proxy.ts';
import type { Options, TaplineQuery } from './query.ts';
import { runQuery } from './run-query.ts';

const LIVE_MS = 1000;

/** Variables are made with the ordinary query editor. */
class Variables extends DataSourceVariableSupport<TaplineDataSource> {
  override getDefaultQuery(): Partial<TaplineQuery> {
    return { kind: 'devices' };
  }
}

export class TaplineDataSource extends DataSourceApi<TaplineQuery, Options> {
  readonly get: Get;
  private readonly origin: Origin;
  private readonly appUrl: string;

  constructor(settings: DataSourceInstanceSettings<Options>) {
    super(settings);
    const { url = '', publicUrl } = settings.jsonData;
    [this.origin, this.get] = [{ proxyUrl: settings.url! }, getThrough(settings.url!)];
    this.appUrl = (publicUrl || url).replace(/\/$/, '');
    this.variables = new Variables();
    this.annotations = {
      getDefaultQuery: () => ({ kind: 'events' }),
      prepareQuery: ({ target }) => ({ refId: 'annotations', ...target, kind: 'events', live: false, asHtml: true }),
    };
  }

  override getDefaultQuery(): Partial<TaplineQuery> {
    return { kind: 'series' };
  }

  /** A live query is asked anew over a range that slides along, so no update can leave a hole or a double. */
  query(request: DataQueryRequest<TaplineQuery>): Observable<DataQueryResponse> {
    const targets = request.targets.filter(({ hide }) => !hide);
    const isLive = request.range.raw.to === 'now' && targets.some(({ live }) => live);
    const startedAt = Date.now();
    const answer = defer(() => this.answer(request, targets, isLive ? Date.now() - startedAt : undefined));
    return isLive ? answer.pipe(repeat({ delay: LIVE_MS })) : answer;
  }

  async testDatasource(): Promise<TestDataSourceResponse> {
    try {
      const { devices, problems } = await this.get<StackStatus>('status');
      if (problems.length > 0) return { status: 'error', message: problems.join(' ') };
      return { status: 'success', message: `Tapline answers. Devices: ${devices.length}.` };
    } catch (error) {
      return { status: 'error', message: messageOf(error) };
    }
  }

  /** One query that fails does not hide the others. */
  private async answer(
    request: DataQueryRequest<TaplineQuery>,
    targets: TaplineQuery[],
    slidMs?: number,
  ): Promise<DataQueryResponse> {
    const { range, maxDataPoints = 1000, scopedVars, requestId } = request;
    const [fromMs, toMs] = [range.from, range.to].map((time) => time.valueOf() + (slidMs ?? 0));
    const expand = (text = ''): string[] =>
      getTemplateSrv()
        .replace(text, scopedVars, (values: unknown) => [values].flat().join('\n'))
        .split('\n')
        .filter(Boolean);
    const asking = { get: this.get, appUrl: this.appUrl, fromMs, toMs, pixels: maxDataPoints, expand };
    const errors: DataQueryError[] = [];
    async function framesOf(target: TaplineQuery): Promise<DataFrame[]> {
      const { refId } = target;
      return runQuery(target, asking).then(
        (frames) => frames.map((frame) => ({ ...frame, refId })),
        (error) => (errors.push({ refId, message: messageOf(error) }), []),
      );
    }
    const frames = (await Promise.all(targets.map(framesOf))).flat();
    return {
      key: requestId,
      data: frames.map((frame) => ({ ...frame, meta: { ...frame.meta, custom: this.origin } })),
      state: errors.length > 0 ? LoadingState.Error : slidMs === undefined ? LoadingState.Done : LoadingState.Streaming,
      ...(errors.length > 0 && { errors }),
    };
  }
}
