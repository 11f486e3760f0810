// The gateway, through Grafana's data source proxy, which adds the token.
import { getBackendSrv } from '@grafana/runtime';
import { lastValueFrom } from 'rxjs';
import { addressOf, GatewayError, type Get, type Query } from '../../web/src/data/gateway.ts';

/** What the data source's frames carry, for the panels to go on from. */
export interface Origin {
  proxyUrl: string;
}

/** `gateway` is the route in plugin.json. */
export function proxied(proxyUrl: string, path: string, query?: Query): string {
  return proxyUrl + addressOf(path, query).replace('/api/', '/gateway/');
}

export function getThrough(proxyUrl: string): Get {
  return async <Answer>(path: string, query?: Query): Promise<Answer> => {
    const request = { url: proxied(proxyUrl, path, query), showErrorAlert: false, hideFromInspector: true };
    try {
      return (await lastValueFrom(getBackendSrv().fetch<Answer>(request))).data;
    } catch (error) {
      const { status = 0, data } = error as { status?: number; data?: { error?: string } };
      // Grafana turns a 401 into a 400 in words of its own.
      const isRefused = status === 401 || /Authentication to data source failed/.test(JSON.stringify(data ?? ''));
      const fallback = `Tapline cannot be reached (status ${status}). Check the data source's address.`;
      const said = status !== 502 && data?.error;
      throw new GatewayError(
        isRefused
          ? "Tapline refused the data source's token. Give it the viewer's, from tapline access."
          : said || fallback,
        status,
      );
    }
  };
}
