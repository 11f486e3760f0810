import { type ReactElement, useEffect, useState } from 'react';
import type { DeviceList, StoredDashboard, WidgetList } from '../../../lib/model/api.ts';
import { DEVICE_VARIABLE, type PlacedWidget } from '../../../lib/model/dashboard.ts';
import { send } from '../data/gateway.ts';
import { goTo, noteInAddress } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { usePoll } from '../data/use-poll.ts';
import { Button } from '../ui/Button.tsx';
import { Problem } from '../ui/Notice.tsx';
import type { WidgetHost } from '../widgets/host.ts';
import { useFeed, useSurroundings } from '../widgets/in-page.ts';
import { DashboardProperties } from './DashboardProperties.tsx';
import { Grid } from './Grid.tsx';
import { moved } from './layout.ts';
import { TimeControls } from './TimeControls.tsx';
import { useDraft } from './use-draft.ts';
import { WidgetCatalog } from './WidgetCatalog.tsx';
import { WidgetProperties } from './WidgetProperties.tsx';

interface Props {
  stored: StoredDashboard;
  query: URLSearchParams;
  onSaved(): void;
}

const MAX_WIDGETS = 64;

export function DashboardView({ stored, query, onSaved }: Props): ReactElement {
  const mayEdit = useMayEdit();
  const { dashboard, isEditing, isInConflict, action, edit, save, discard } = useDraft(
    stored,
    mayEdit && query.has('edit'),
    onSaved,
  );
  const { data: files } = usePoll<WidgetList>('widgets', {}, 2000);
  const { data: devices = [] } = usePoll<DeviceList>('devices', {}, 15_000);
  const [chosen, setChosen] = useState({
    device: query.get('device') ?? undefined,
    seconds: Math.max(0, Number(query.get('range'))) || undefined,
  });
  const [frozenUs, setFrozenUs] = useState<number>();
  const [selectedId, select] = useState<string>();
  const [hosts, setHosts] = useState<Record<string, WidgetHost | undefined>>({});
  const [isAdding, setAdding] = useState(false);
  const { device = dashboard.device ?? devices[0]?.name ?? '', seconds = dashboard.range_seconds } = chosen;
  const [live, frozen] = [useFeed(seconds * 1e6), useFeed(seconds * 1e6, frozenUs)];
  const around = useSurroundings(
    { live, frozen: frozenUs === undefined ? undefined : frozen },
    device,
    dashboard.refresh_hz,
  );
  const selected = dashboard.widgets.find(({ id }) => id === selectedId);
  const isKiosk = query.has('kiosk');
  const goToKiosk = (wanted: boolean): void =>
    goTo(
      `dashboard/${stored.name}?${new URLSearchParams({ device, range: String(seconds), ...(wanted && { kiosk: '' }) })}`,
    );

  useEffect(
    () => noteInAddress({ device: chosen.device, range: chosen.seconds?.toString(), edit: undefined }),
    [chosen],
  );
  useEffect(() => {
    const leave = ({ key }: KeyboardEvent): unknown => isKiosk && key === 'Escape' && goToKiosk(false);
    addEventListener('keydown', leave);
    return () => removeEventListener('keydown', leave);
  });

  const changeWidget = (id: string, change: (old: PlacedWidget) => PlacedWidget | undefined): void =>
    edit((old) => {
      const widget = old.widgets.find((each) => each.id === id);
      const changed = widget && change(widget);
      return { ...old, widgets: changed ? moved(old.widgets, changed) : old.widgets.filter((each) => each.id !== id) };
    });
  const remove = (): unknown =>
    confirm(`Delete ${dashboard.title}?`) &&
    action.run(() => send('DELETE', `dashboards/${stored.name}`).then(() => (discard(), goTo('dashboard'))));
  const exportLink = (
    <a
      className="button"
      download={`${stored.name}.json`}
      href={`data:application/json,${encodeURIComponent(JSON.stringify(dashboard, null, 2))}`}
    >
      Export
    </a>
  );

  return (
    <div className="dashboard">
      <div className="toolbar">
        <h1 className="grow clipped">{dashboard.title}</h1>
        {isKiosk && <Button icon="close" label="Leave kiosk mode" onClick={() => goToKiosk(false)} />}
        {!isKiosk && (isEditing || JSON.stringify(dashboard.widgets).includes(DEVICE_VARIABLE)) && (
          <select
            aria-label="Device"
            value={device}
            onChange={({ target }) => setChosen({ ...chosen, device: target.value })}
          >
            {[...new Set([...devices.map(({ name }) => name), device])].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        )}
        {!isKiosk && (
          <TimeControls
            seconds={seconds}
            frozenUs={frozenUs}
            nowUs={() => Date.now() * 1000 + live.time().aheadUs}
            onSeconds={(next) => setChosen({ ...chosen, seconds: next })}
            onFreeze={setFrozenUs}
          />
        )}
        {!isKiosk && !isEditing && (
          <>
            <Button icon="expand" label="Kiosk mode" onClick={() => goToKiosk(true)} />
            {exportLink}
            {mayEdit && (
              <Button icon="edit" onClick={() => edit((old) => old)}>
                Edit
              </Button>
            )}
          </>
        )}
        {isEditing && (
          <>
            <Button icon="add" disabled={dashboard.widgets.length >= MAX_WIDGETS} onClick={() => setAdding(true)}>
              Add widget
            </Button>
            {isInConflict && exportLink}
            <Button onClick={discard}>Discard</Button>
            <Button isPrimary disabled={action.isBusy} onClick={save}>
              {isInConflict ? 'Overwrite' : 'Save'}
            </Button>
          </>
        )}
      </div>
      <Problem>{action.problem}</Problem>
      <div className="dashboard-body">
        <Grid
          widgets={dashboard.widgets}
          {...{ files, around, isEditing, selectedId }}
          onSelect={select}
          onLayout={(widgets) => edit((old) => ({ ...old, widgets }))}
          onHost={(id, host) => setHosts((old) => ({ ...old, [id]: host }))}
        />
        {isEditing && (
          <aside className="card properties" aria-label="Properties">
            {selected ? (
              <WidgetProperties
                key={selected.id}
                widget={selected}
                host={hosts[selected.id]}
                device={device}
                devices={devices}
                onChange={(change) => changeWidget(selected.id, change)}
                onClose={() => select(undefined)}
              />
            ) : (
              <DashboardProperties
                dashboard={dashboard}
                devices={devices}
                onChange={(changes) => edit((old) => ({ ...old, ...changes }))}
                onRemove={remove}
              />
            )}
          </aside>
        )}
      </div>
      {isAdding && (
        <WidgetCatalog
          files={files ?? []}
          others={dashboard.widgets}
          onClose={() => setAdding(false)}
          onPick={(widget) => (edit((old) => ({ ...old, widgets: [...old.widgets, widget] })), select(widget.id))}
        />
      )}
    </div>
  );
}
