import { DataSourcePlugin } from '@grafana/data';
import { ConfigEditor } from './ConfigEditor.tsx';
import { TaplineDataSource } from './datasource.ts';
import type { Options, Secrets, TaplineQuery } from './query.ts';
import { QueryEditor } from './QueryEditor.tsx';

export const plugin = new DataSourcePlugin<TaplineDataSource, TaplineQuery, Options, Secrets>(TaplineDataSource)
  .setConfigEditor(ConfigEditor)
  .setQueryEditor(QueryEditor);
