import { PanelPlugin } from '@grafana/data';
import type { WidgetList } from '../../lib/model/api.ts';
import { originOf } from '../common/Frame.tsx';
import { getThrough } from '../common/proxy.ts';
import { type WidgetOptions, WidgetPanel } from './WidgetPanel.tsx';

export const plugin = new PanelPlugin<WidgetOptions>(WidgetPanel).setNoPadding().setPanelOptions((options) =>
  options
    .addSelect({
      path: 'widget',
      name: 'Widget',
      defaultValue: 'meter',
      settings: {
        options: [],
        allowCustomValue: true,
        async getOptions({ data }) {
          const origin = originOf(data);
          const files = origin ? await getThrough(origin.proxyUrl)<WidgetList>('widgets') : [];
          return files.map(({ name, problem }) => ({ value: name, label: name, description: problem }));
        },
      },
    })
    .addTextInput({
      path: 'channels',
      name: 'Channels',
      description: "One a line: DECODER/TITLE of the query's device, or DECODER for all of its",
      defaultValue: '',
      settings: { useTextarea: true, rows: 3 },
    })
    .addTextInput({
      path: 'properties',
      name: 'Properties',
      description: 'As JSON, such as {"decimals": 1}. A dashboard that Tapline exports shows them',
      defaultValue: '{}',
      settings: { useTextarea: true, rows: 3 },
    }),
);
