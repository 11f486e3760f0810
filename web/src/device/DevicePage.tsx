import { type ReactElement, useState } from 'react';
import type { DeviceInfo } from '../../../lib/model/api.ts';
import { formatQuantity, withUnit } from '../../../lib/model/units.ts';
import type { Route } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { usePoll } from '../data/use-poll.ts';
import { DeviceDialog } from '../fleet/DeviceDialog.tsx';
import type { Row } from '../timeline/rows.ts';
import { TimelineView } from '../timeline/TimelineView.tsx';
import { Button } from '../ui/Button.tsx';
import { Problem, StateBadge, Waiting } from '../ui/Notice.tsx';
import { LookDialog } from './LookDialog.tsx';
import { SidePanel } from './SidePanel.tsx';
import { TimelineControls, TimelineStatus } from './TimelineControls.tsx';
import { useLatest } from './use-latest.ts';
import { useTimeline } from './use-timeline.ts';

interface Props {
  device: DeviceInfo;
  query: URLSearchParams;
  refresh(): void;
}

function Device({ device, query, refresh }: Props): ReactElement {
  const { name, state, source, sample_rate, channels, problem } = device;
  const timeline = useTimeline(device, query);
  const [latest, mayEdit] = [useLatest(timeline), useMayEdit()];
  const [opened, setOpened] = useState<{ vac?: string }>();
  const close = (): void => (setOpened(undefined), refresh());

  const extraOf = (row: Row): ReactElement | false =>
    row.kind === 'vac' && (
      <>
        {mayEdit && <Button icon="tune" label={`Restyle ${row.title}`} onClick={() => setOpened({ vac: row.key })} />}
        {latest.has(row.key) && row.look.size > 0 && (
          <output aria-live="off" title="The newest value">
            {withUnit(latest.get(row.key)!, row.look.unit, 4)}
          </output>
        )}
      </>
    );

  return (
    <div className="device">
      <div className="toolbar">
        <h1>{name}</h1>
        <StateBadge state={state} />
        <span className="muted clipped">
          {source}
          {channels.length > 0 && ` · ${formatQuantity(sample_rate, 'S/s')}`}
        </span>
        {mayEdit && <Button icon="edit" label="Change the device" onClick={() => setOpened({})} />}
        <a className="grow" href={`#/settings?search=/${name}/`}>
          Settings
        </a>
        <TimelineControls timeline={timeline} />
      </div>
      <Problem>{problem}</Problem>
      <div className="device-body">
        <div className="card device-timeline">
          <TimelineView timeline={timeline} extraOf={extraOf} />
          <TimelineStatus timeline={timeline} />
        </div>
        <SidePanel
          device={device}
          timeline={timeline}
          query={query}
          onChanged={refresh}
          onRestyle={(vac) => setOpened({ vac })}
        />
      </div>
      {opened &&
        (opened.vac ? (
          <LookDialog device={device} channel={timeline.known.vacs.get(opened.vac)!} onClose={close} />
        ) : (
          <DeviceDialog existing={device} onClose={close} />
        ))}
    </div>
  );
}

export function DevicePage({ name, query }: Route): ReactElement {
  // From the list, since a device that is just being added is then no error.
  const { data: all, error, refresh } = usePoll<DeviceInfo[]>('devices', { name }, 1000);
  if (all?.length) return <Device device={all[0]} query={query} refresh={refresh} />;
  if (!all) return <Waiting error={error} />;
  return (
    <p className="empty" role="status">
      There is no device “{name}” yet. It shows here as soon as it is fed. <a href="#/fleet">See the fleet.</a>
    </p>
  );
}
