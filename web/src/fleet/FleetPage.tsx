import { type ReactElement, useMemo, useState } from 'react';
import type { DeviceInfo, DeviceList, SearchAnswer, SeriesAnswer } from '../../../lib/model/api.ts';
import { noteInAddress, type Route } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { usePoll } from '../data/use-poll.ts';
import { Button, FileButton } from '../ui/Button.tsx';
import { counted } from '../ui/format.ts';
import { Problem, Waiting } from '../ui/Notice.tsx';
import { CaptureDialog } from './CaptureDialog.tsx';
import { DeviceDialog } from './DeviceDialog.tsx';
import { DeviceRow } from './DeviceRow.tsx';

const RECENT = { from: '-5min', buckets: 48 };
const ALERTS = { kind: 'event', type: 'alert', from: '-24h', newest_first: true, limit: 2000 };

function matches({ name, source, state, tags, decoders }: DeviceInfo, search: string): boolean {
  const text = [name, source, state, ...tags, ...decoders.map(({ id }) => id)].join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

function FirstSteps(): ReactElement {
  return (
    <div className="card first-steps">
      <h2>No device yet</h2>
      <ul>
        <li>
          Drop a capture file on this page: <code>.sr</code>, <code>.vcd</code>, <code>.csv</code> or a Saleae export.
        </li>
        <li>
          Plug in an analyzer and choose <em>Add device</em>. The source <code>sim</code> needs no hardware.
        </li>
        <li>
          Or feed one from a terminal: <code>tapline acquire bench --source fx2lafw -P i2c</code>
        </li>
      </ul>
    </div>
  );
}

export function FleetPage({ query }: Route): ReactElement {
  const { data: devices, error } = usePoll<DeviceList>('devices', {}, 1500);
  const { data: recent, error: historyError } = usePoll<SeriesAnswer>(
    'series',
    RECENT,
    (devices?.length ?? 0) > 50 ? 10_000 : 2000,
  );
  const { data: alerts } = usePoll<SearchAnswer>('search', ALERTS, 10_000);
  const [[search, tag], setFilter] = useState([query.get('search') ?? '', query.get('tag') ?? '']);
  const [opened, setOpened] = useState<File | 'device'>();
  const [isDragging, setDragging] = useState(false);
  const mayEdit = useMayEdit();
  const seriesOf = useMemo(() => Map.groupBy(recent?.series ?? [], ({ device }) => device), [recent]);
  const alertsOf = useMemo(() => Map.groupBy(alerts?.records ?? [], ({ device }) => device), [alerts]);
  const shown = devices?.filter((device) => matches(device, search) && (!tag || device.tags.includes(tag))) ?? [];

  function filter(nextSearch: string, nextTag: string): void {
    setFilter([nextSearch, nextTag]);
    noteInAddress({ search: nextSearch || undefined, tag: nextTag || undefined });
  }

  return (
    <div
      className={isDragging ? 'page dropping' : 'page'}
      onDragOver={(event) =>
        mayEdit && event.dataTransfer.types.includes('Files') && (event.preventDefault(), setDragging(true))
      }
      onDragLeave={() => setDragging(false)}
      onDrop={(event) => (event.preventDefault(), setDragging(false), setOpened(event.dataTransfer.files[0]))}
    >
      <div className="toolbar">
        <h1>Fleet</h1>
        <span className="muted grow">
          {devices &&
            `${counted(devices.length, 'device')}, ${devices.filter(({ state }) => state === 'acquiring' || state === 'connected').length} online`}
        </span>
        <input
          type="search"
          aria-label="Search devices"
          placeholder="Search"
          value={search}
          onChange={({ target }) => filter(target.value, tag)}
        />
        {mayEdit && <FileButton onFiles={([file]) => setOpened(file)}>Open capture</FileButton>}
        {mayEdit && (
          <Button icon="add" isPrimary onClick={() => setOpened('device')}>
            Add device
          </Button>
        )}
      </div>
      <div className="row wrapping">
        {[...new Set(devices?.flatMap(({ tags }) => tags))].sort().map((each) => (
          <button
            key={each}
            type="button"
            className="tag"
            aria-pressed={each === tag}
            onClick={() => filter(search, each === tag ? '' : each)}
          >
            {each}
          </button>
        ))}
      </div>
      {devices && <Problem>{[error, historyError].find((failure) => failure?.status)?.message}</Problem>}
      {!devices ? (
        <Waiting error={error} />
      ) : devices.length === 0 ? (
        <FirstSteps />
      ) : (
        <div className="card scrolling">
          <table className="fleet">
            <thead>
              <tr>
                <th>Device</th>
                <th>State</th>
                {['Rate', 'Lag', 'Gaps', 'Alerts, 24 h'].map((title) => (
                  <th key={title} className="number">
                    {title}
                  </th>
                ))}
                <th>Last 5 minutes</th>
              </tr>
            </thead>
            <tbody>
              {shown.map((device) => (
                <DeviceRow
                  key={device.name}
                  device={device}
                  recent={recent && { ...recent, series: seriesOf.get(device.name) ?? [] }}
                  alerts={`${alertsOf.get(device.name)?.length ?? 0}${alerts?.next ? '+' : ''}`}
                />
              ))}
            </tbody>
          </table>
          {shown.length === 0 && <p className="empty">No device matches.</p>}
        </div>
      )}
      {opened === 'device' && <DeviceDialog onClose={() => setOpened(undefined)} />}
      {opened instanceof File && <CaptureDialog file={opened} onClose={() => setOpened(undefined)} />}
    </div>
  );
}
