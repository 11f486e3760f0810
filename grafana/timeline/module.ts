import { PanelPlugin } from '@grafana/data';
import { TimelinePanel } from './TimelinePanel.tsx';

export const plugin = new PanelPlugin(TimelinePanel).setNoPadding();
