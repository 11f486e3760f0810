import { type ReactElement, useState } from 'react';
import type { DashboardList } from '../../../lib/model/api.ts';
import type { Dashboard } from '../../../lib/model/dashboard.ts';
import { toName } from '../../../lib/model/names.ts';
import { send } from '../data/gateway.ts';
import { goTo, type Route } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { useAction } from '../data/use-action.ts';
import { usePoll } from '../data/use-poll.ts';
import { FormView, textField } from '../form/FormView.tsx';
import { Button, FileButton } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { counted } from '../ui/format.ts';
import { Problem, Waiting } from '../ui/Notice.tsx';
import { DashboardView } from './DashboardView.tsx';

const EMPTY: Dashboard = { version: 1, title: '', range_seconds: 60, refresh_hz: 50, widgets: [] };

async function readDashboard(file: File): Promise<Dashboard> {
  if (file.size > 1e6) throw new Error(`${file.name} is larger than a dashboard may be, 1 MB.`);
  const parsed = await new Response(file).json().catch(() => undefined);
  if (typeof parsed?.title !== 'string')
    throw new Error(`${file.name} is no dashboard. Choose a file that Export wrote.`);
  return parsed;
}

function NewDashboard({
  dashboard,
  taken,
  onClose,
}: {
  dashboard: Dashboard;
  taken: string[];
  onClose(): void;
}): ReactElement {
  const [title, setTitle] = useState(dashboard.title);
  const { run, problem, isBusy } = useAction();
  async function create(): Promise<void> {
    const stem = toName(title.trim().toLowerCase().replaceAll(' ', '-'));
    let name = stem;
    for (let number = 2; taken.includes(name); number++) name = `${stem}-${number}`;
    await send('PUT', `dashboards/${name}`, { revision: 0, dashboard: { ...dashboard, title: title.trim() } });
    goTo(`dashboard/${name}${dashboard === EMPTY ? '?edit' : ''}`);
  }
  return (
    <Dialog
      title="New dashboard"
      onClose={onClose}
      onSubmit={() => run(create)}
      actions={
        <Button type="submit" isPrimary disabled={isBusy || !title.trim()}>
          Create
        </Button>
      }
    >
      <FormView
        form={{ pages: [[textField('title', 'Title')]] }}
        options={{ title }}
        problem={problem}
        onChange={(_, text = '') => setTitle(text)}
      />
    </Dialog>
  );
}

export function DashboardsPage({ name, query }: Route): ReactElement {
  const { data: all, error, refresh } = usePoll<DashboardList>('dashboards', {}, 2000);
  const [fresh, setFresh] = useState<Dashboard>();
  const [mayEdit, action] = [useMayEdit(), useAction()];
  const [lastSeen, setLastSeen] = useState<DashboardList[number]>();
  const stored = all?.find((each) => each.name === name);
  if (stored && stored.revision !== lastSeen?.revision) setLastSeen(stored);
  if (!all) return <Waiting error={error} />;
  // One that is removed elsewhere stays on the screen, since it may hold unsaved changes.
  if (lastSeen) return <DashboardView stored={lastSeen} query={query} onSaved={refresh} />;
  return (
    <div className="page narrow">
      <div className="toolbar">
        <h1 className="grow">Dashboards</h1>
        {mayEdit && (
          <FileButton accept=".json" onFiles={([file]) => action.run(() => readDashboard(file).then(setFresh))}>
            Import
          </FileButton>
        )}
        {mayEdit && (
          <Button icon="add" isPrimary onClick={() => setFresh(EMPTY)}>
            New dashboard
          </Button>
        )}
      </div>
      <Problem>{action.problem ?? (name && `There is no dashboard “${name}”.`)}</Problem>
      {all.length === 0 && <p className="empty">None yet. A dashboard titled Home becomes the first page.</p>}
      <div className="tiles">
        {all.map(({ name: each, dashboard }) => (
          <a key={each} className="card tile" href={`#/dashboard/${each}`}>
            <strong>{dashboard.title}</strong>
            <small>{counted(dashboard.widgets.length, 'widget')}</small>
          </a>
        ))}
      </div>
      {fresh && (
        <NewDashboard dashboard={fresh} taken={all.map((each) => each.name)} onClose={() => setFresh(undefined)} />
      )}
    </div>
  );
}
