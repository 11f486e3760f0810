import type { DataSourceJsonData } from '@grafana/data';
import type { DataQuery } from '@grafana/schema';

export const KINDS = {
  series: 'Channels',
  table: 'Items as a table',
  logs: 'Items as logs',
  events: 'Events and gaps',
  fleet: 'Fleet',
  devices: 'Names of devices',
  channels: 'Names of channels',
};

/** Every text may hold variables. */
export interface TaplineQuery extends DataQuery {
  kind?: keyof typeof KINDS;
  /** Empty for all. */
  device?: string;
  /** DECODER/TITLE, or DECODER; empty for all. */
  channel?: string;
  /** Of the points that share a pixel. `extremes` keeps every spike. */
  statistic?: 'extremes' | 'mean';
  records?: 'packet' | 'item' | 'log';
  decoder?: string;
  text?: string;
  onlyErrors?: boolean;
  /** Goes on updating, if the range ends now. */
  live?: boolean;
  /** Set for annotations, whose text Grafana shows as HTML. */
  asHtml?: boolean;
}

export interface Options extends DataSourceJsonData {
  /** Of the gateway, as Grafana's server reaches it. */
  url?: string;
  /** Of the web app, as people reach it. */
  publicUrl?: string;
}

export interface Secrets {
  token?: string;
}
