import { type ReactElement, useState } from 'react';
import type { DeviceList, SettingsAnswer } from '../../../lib/model/api.ts';
import { addressOf, send } from '../data/gateway.ts';
import { noteInAddress, type Route } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { allSettings } from '../data/settings.ts';
import { useStore } from '../data/store.ts';
import { useAction } from '../data/use-action.ts';
import { usePoll } from '../data/use-poll.ts';
import { FileButton } from '../ui/Button.tsx';
import { counted } from '../ui/format.ts';
import { Icon } from '../ui/Icon.tsx';
import { Problem, Waiting } from '../ui/Notice.tsx';
import { Branch } from './Branch.tsx';

/** With more than this, a search leaves the branches closed, since each control costs time to draw. */
const MOST_TO_OPEN = 200;

function Loaded({ settings, skipped = {} }: SettingsAnswer): ReactElement {
  return (
    <div className="card padded" role="status">
      The file changed {counted(settings.length, 'setting')}.
      {Object.keys(skipped).length > 0 && (
        <details>
          <summary>{Object.keys(skipped).length} skipped</summary>
          {Object.entries(skipped).map(([path, reason]) => (
            <small key={path}>
              {path}: {reason}
            </small>
          ))}
        </details>
      )}
    </div>
  );
}

export function SettingsPage({ query }: Route): ReactElement {
  const settings = useStore(allSettings());
  const { data: devices = [] } = usePoll<DeviceList>('devices', {}, 10_000);
  const [search, setSearch] = useState(query.get('search') ?? '');
  const [loaded, setLoaded] = useState<SettingsAnswer>();
  const [mayEdit, action] = [useMayEdit(), useAction()];
  const words = search.toLowerCase().split(/\s+/);
  const shown = [...(settings?.values() ?? [])].filter(({ path, description = '' }) =>
    words.every((word) => `${path} ${description}`.toLowerCase().includes(word)),
  );
  const load = ([file]: File[]): void => (
    setLoaded(undefined),
    action.run(() => send<SettingsAnswer>('POST', 'settings/file', file, { name: file.name }).then(setLoaded))
  );
  return (
    <div className="page narrow">
      <div className="toolbar">
        <h1 className="grow">Settings</h1>
        <input
          type="search"
          aria-label="Search settings"
          placeholder="Search"
          value={search}
          onChange={({ target }) => (setSearch(target.value), noteInAddress({ search: target.value || undefined }))}
        />
        <a className="button" href={addressOf('settings/file')} download="tapline.ini">
          <Icon name="download" /> Save
        </a>
        {mayEdit && (
          <FileButton accept=".ini,.h5,.hdf5" onFiles={load}>
            Load
          </FileButton>
        )}
      </div>
      <Problem>{action.problem}</Problem>
      {loaded && <Loaded {...loaded} />}
      {!settings ? (
        <Waiting />
      ) : shown.length === 0 ? (
        <p className="empty">No setting matches.</p>
      ) : (
        <div className="card padded tree">
          <Branch
            key={search}
            parts={[]}
            settings={shown}
            devices={devices}
            openDepth={search && shown.length <= MOST_TO_OPEN ? Infinity : 1}
          />
        </div>
      )}
    </div>
  );
}
