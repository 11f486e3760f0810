import { type ReactElement, useState } from 'react';
import type { DecoderInfo, DeviceInfo } from '../../../lib/model/api.ts';
import { send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { Problem, StateBadge } from '../ui/Notice.tsx';
import { DecoderDialog } from './DecoderDialog.tsx';

interface Props {
  entries: [DeviceInfo, DecoderInfo][];
  showsDevice?: boolean;
  onChanged(): void;
}

/** Decoders, triggers, derived channels or alerts, to be changed or removed. */
export function DecoderList({ entries, showsDevice, onChanged }: Props): ReactElement {
  const [edited, setEdited] = useState<[DeviceInfo, DecoderInfo]>();
  const [mayEdit, action] = [useMayEdit(), useAction()];
  const remove = (device: string, id: string): unknown =>
    confirm(`Remove ${id} from ${device}? Its records stay.`) &&
    action.run(() => send('DELETE', `devices/${device}/decoders/${id}`, undefined, { origin: 'web' }).then(onChanged));
  return (
    <>
      <Problem>{action.problem}</Problem>
      <ul className="decoders">
        {entries.map(([device, decoder]) => {
          const { id, name, role, state, options, failure, past } = decoder;
          return (
            <li key={`${device.name}/${id}`}>
              <div className="row">
                <strong className="grow clipped" title={id}>
                  {id} <span className="muted">{showsDevice ? device.name : name === id ? role : name}</span>
                </strong>
                <StateBadge state={state} />
                {mayEdit && !past && (
                  <Button icon="edit" label={`Change ${id}`} onClick={() => setEdited([device, decoder])} />
                )}
                {mayEdit && <Button icon="close" label={`Remove ${id}`} onClick={() => remove(device.name, id)} />}
              </div>
              <small>
                {Object.entries(options)
                  .map((pair) => pair.join('='))
                  .join('  ')}
              </small>
              {past && (
                <small>
                  {shortTime(past.from)} to {shortTime(past.to)}{' '}
                  <progress aria-label={`Progress of ${id}`} value={past.progress} />
                </small>
              )}
              <Problem>{failure}</Problem>
            </li>
          );
        })}
      </ul>
      {edited && (
        <DecoderDialog
          device={edited[0]}
          role={edited[1].role}
          existing={edited[1]}
          onClose={() => (setEdited(undefined), onChanged())}
        />
      )}
    </>
  );
}
