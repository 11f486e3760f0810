import { type ReactElement, useState } from 'react';
import type { DeviceInfo } from '../../../lib/model/api.ts';
import { noteInAddress } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { rangeOf } from '../timeline/view.ts';
import { Button } from '../ui/Button.tsx';
import { Tabs } from '../ui/Tabs.tsx';
import { DecoderDialog, ROLES, type TimeRange } from './DecoderDialog.tsx';
import { DecoderList } from './DecoderList.tsx';
import { LISTS } from './lists.tsx';
import { RecordList } from './RecordList.tsx';

const SETUP = 'Setup';
const NAMES = [...Object.keys(LISTS), SETUP];

interface Props {
  device: DeviceInfo;
  timeline: Timeline;
  query: URLSearchParams;
  onChanged(): void;
  onRestyle(vac: string): void;
}

function Setup({ device, timeline, onChanged, onRestyle }: Props): ReactElement {
  const [adding, setAdding] = useState<{ role: string; range: TimeRange }>();
  const mayEdit = useMayEdit();
  const hidden = [...timeline.known.vacs.keys()].filter((key) => device.looks.channels?.[key]?.hidden);
  const roles = Object.entries(ROLES).filter(
    ([, { kinds }]) => mayEdit && (device.channels.length > 0 || !kinds.includes('script')),
  );
  return (
    <div className="scrolling">
      <div className="row wrapping padded">
        {roles.map(([role, { noun }]) => (
          <Button
            key={role}
            icon="add"
            aria-label={`Add ${noun.toLowerCase()}`}
            onClick={() => setAdding({ role, range: rangeOf(timeline.navigator.target) })}
          >
            {noun}
          </Button>
        ))}
      </div>
      {device.decoders.length === 0 && <p className="empty">Nothing decodes this device yet.</p>}
      <DecoderList entries={device.decoders.map((decoder) => [device, decoder])} onChanged={onChanged} />
      {mayEdit && hidden.length > 0 && (
        <div className="row wrapping padded">
          <span className="muted">Hidden:</span>
          {hidden.map((key) => (
            <Button key={key} onClick={() => onRestyle(key)}>
              {key}
            </Button>
          ))}
        </div>
      )}
      {adding && <DecoderDialog device={device} {...adding} onClose={() => (setAdding(undefined), onChanged())} />}
    </div>
  );
}

export function SidePanel(props: Props): ReactElement {
  const { device, timeline, query } = props;
  const [tab, setTab] = useState(
    NAMES.find((name) => name === query.get('tab')) ?? (device.decoders.length > 0 ? NAMES[0] : SETUP),
  );
  return (
    <aside className="card side" aria-label="Decoded data">
      <Tabs label="Views" names={NAMES} chosen={tab} onChoose={(name) => (setTab(name), noteInAddress({ tab: name }))}>
        {tab === SETUP ? (
          <Setup {...props} />
        ) : (
          <RecordList key={tab} device={device} timeline={timeline} list={LISTS[tab]} />
        )}
      </Tabs>
    </aside>
  );
}
