import { type ReactElement, type ReactNode, useEffect, useMemo } from 'react';
import type { WidgetList } from '../../../lib/model/api.ts';
import { FIRST_SLOT } from '../../../lib/model/dashboard.ts';
import type { MeasurementInfo, RunInfo } from '../../../lib/model/measurements.ts';
import type { FigurePart } from '../../../lib/sdk/measurement.d.ts';
import { send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import { allSettings } from '../data/settings.ts';
import { useStore } from '../data/store.ts';
import type { Action } from '../data/use-action.ts';
import { usePoll } from '../data/use-poll.ts';
import { SettingControl } from '../form/SettingControl.tsx';
import { Button } from '../ui/Button.tsx';
import { palette } from '../ui/theme.ts';
import { useFeed, useSurroundings } from '../widgets/in-page.ts';
import { PlacedView } from '../widgets/PlacedView.tsx';
import { RUN_GROUP, RunFeed } from './run-feed.ts';

const LIVE_SPAN_US = 60e6;

interface Props {
  measurement: MeasurementInfo;
  run?: RunInfo;
  action: Action;
}

const hasWidget = (part: FigurePart): boolean => ('row' in part ? part.row.some(hasWidget) : 'widget' in part);

/** What a measurement declares of its dialog: its controls at one side, and its widgets at the other. */
export function Figure({ measurement, run, action }: Props): ReactElement {
  const { name, operations, refresh_seconds } = measurement;
  const [settings, colors, mayEdit] = [useStore(allSettings()), useStore(palette), useMayEdit()];
  const { data: files } = usePoll<WidgetList>('widgets', {}, 5000);
  const others = useFeed(LIVE_SPAN_US);
  const live = useMemo(() => new RunFeed(others), [others]);
  const around = useSurroundings({ live }, '', 1 / refresh_seconds);
  useEffect(() => live.take(run, colors), [live, run, colors]);
  const titles = run?.display?.channels.map(({ title }) => title) ?? [];

  function draw(part: FigurePart, index: number): ReactNode {
    if ('row' in part)
      return (
        <div key={index} className="row wrapping">
          {part.row.map(draw)}
        </div>
      );
    if ('label' in part) return <p key={index}>{part.label}</p>;
    if ('setting' in part) {
      const path = part.setting.includes('/') ? part.setting : `mm/${name}/${part.setting}`;
      const setting = settings?.get(path);
      return setting ? (
        <SettingControl key={path + index} setting={setting} caption={part.caption} />
      ) : (
        settings && <p key={index}>There is no setting {path}.</p>
      );
    }
    if ('button' in part) {
      const operate = (): Promise<unknown> => send('POST', `measurements/${name}/operations/${part.button}`);
      return (
        <Button
          key={index}
          title={operations[part.button]}
          disabled={!mayEdit || action.isBusy}
          onClick={() => action.run(operate)}
        >
          {part.button.replaceAll('_', ' ')}
        </Button>
      );
    }
    const { widget: type, properties = {}, height = 280 } = part;
    const keys = part.channels?.map((key) =>
      titles.includes(key) || key.split('/').length < 3 ? `${RUN_GROUP}/${key}` : key,
    );
    const cells = [{ inputs: { [FIRST_SLOT]: keys ?? [RUN_GROUP] }, properties }];
    return (
      <div key={type + index} className="card widget grow" style={{ height }}>
        <PlacedView widget={{ type, cells }} files={files} around={around} />
      </div>
    );
  }

  const parts = run?.display?.figure ?? measurement.figure;
  const widgets = parts.filter(hasWidget);
  return (
    <div className={widgets.length > 0 ? 'figure split' : 'figure'}>
      <div className="card padded form">{parts.filter((part) => !hasWidget(part)).map(draw)}</div>
      {widgets.length > 0 && <div className="figure-widgets">{widgets.map(draw)}</div>}
    </div>
  );
}
