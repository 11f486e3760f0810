import { type ReactElement, useState } from 'react';
import type { DecoderInfo, DeviceInfo, DeviceList } from '../../../lib/model/api.ts';
import { noteInAddress, type Route } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { usePoll } from '../data/use-poll.ts';
import { DecoderDialog } from '../device/DecoderDialog.tsx';
import { DecoderList } from '../device/DecoderList.tsx';
import { Button } from '../ui/Button.tsx';
import { Waiting } from '../ui/Notice.tsx';
import { EventTable } from './EventTable.tsx';

export function EventsPage({ query }: Route): ReactElement {
  const { data: devices, error, refresh } = usePoll<DeviceList>('devices', {}, 3000);
  const [chosen, setChosen] = useState(query.get('device') ?? '');
  const [isAdding, setAdding] = useState(false);
  const mayEdit = useMayEdit();
  const device = devices?.find(({ name }) => name === chosen);
  const rules = (device ? [device] : (devices ?? [])).flatMap((each) =>
    each.decoders.filter(({ role }) => role === 'alert').map((rule): [DeviceInfo, DecoderInfo] => [each, rule]),
  );
  return (
    <div className="page">
      <div className="toolbar">
        <h1 className="grow">Events</h1>
        <select
          aria-label="Device"
          value={chosen}
          onChange={({ target }) => (setChosen(target.value), noteInAddress({ device: target.value || undefined }))}
        >
          <option value="">All devices</option>
          {devices?.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        {mayEdit && (
          <Button
            icon="add"
            isPrimary
            disabled={!device}
            title={device ? undefined : 'Choose a device first'}
            onClick={() => setAdding(true)}
          >
            Add alert
          </Button>
        )}
      </div>
      <div className="columns">
        <EventTable key={chosen} device={chosen} />
        <section className="card" aria-labelledby="rules">
          <h2 id="rules" className="card-head">
            Alert rules
          </h2>
          {!devices && <Waiting error={error} />}
          {devices && rules.length === 0 && (
            <p className="empty">
              None yet. Choose a device and add one: a threshold, a match, a trigger, silence or a gap.
            </p>
          )}
          <DecoderList entries={rules} showsDevice onChanged={refresh} />
        </section>
      </div>
      {isAdding && device && (
        <DecoderDialog device={device} role="alert" onClose={() => (setAdding(false), refresh())} />
      )}
    </div>
  );
}
