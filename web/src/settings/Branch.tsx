import { type ReactElement, useState } from 'react';
import type { DeviceInfo, SettingInfo } from '../../../lib/model/api.ts';
import { send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import { useAction } from '../data/use-action.ts';
import { SettingControl } from '../form/SettingControl.tsx';
import { Button } from '../ui/Button.tsx';
import { Problem, StateBadge } from '../ui/Notice.tsx';

const ROOTS: Record<string, string> = { app: 'Application', hw: 'Hardware', dec: 'Decoders', mm: 'Measurements' };
const { compare } = new Intl.Collator('en', { numeric: true });

interface Props {
  /** The start of the paths of `settings`. */
  parts: string[];
  settings: SettingInfo[];
  devices: DeviceInfo[];
  openDepth: number;
}

function Operations({ name, operations }: DeviceInfo): ReactElement {
  const { run, problem, isBusy } = useAction();
  return (
    <div className="row wrapping">
      {Object.entries(operations).map(([operation, description]) => (
        <Button
          key={operation}
          title={description}
          disabled={isBusy}
          onClick={() => run(() => send('POST', `devices/${name}/operations/${operation}`))}
        >
          {operation}
        </Button>
      ))}
      <Problem>{problem}</Problem>
    </div>
  );
}

function Folded(props: Props): ReactElement {
  const { parts, settings, openDepth } = props;
  const [isOpen, setOpen] = useState(parts.length <= openDepth);
  const state = settings.some(({ problem }) => problem)
    ? 'refused'
    : settings.some(({ pending }) => pending) && 'pending';
  return (
    <details open={isOpen} onToggle={(event) => (event.stopPropagation(), setOpen(event.currentTarget.open))}>
      <summary>
        {(parts.length === 1 && ROOTS[parts[0]]) || parts.at(-1)} <span className="muted">{settings.length}</span>{' '}
        {!isOpen && state && <StateBadge state={state} />}
      </summary>
      {isOpen && <Branch {...props} />}
    </details>
  );
}

/** The settings directly under a path, and then a fold for each longer one. */
export function Branch(props: Props): ReactElement {
  const { parts, settings, devices } = props;
  const groups = Map.groupBy(settings, ({ path }) => path.split('/').slice(0, -1)[parts.length] ?? '');
  const device =
    useMayEdit() && parts.length === 2 && parts[0] === 'hw' && devices.find(({ name }) => name === parts[1]);
  return (
    <>
      {groups.get('')?.map((setting) => (
        <SettingControl key={setting.path} setting={setting} />
      ))}
      {device && <Operations {...device} />}
      {[...groups.keys()]
        .sort(compare)
        .map((name) => name && <Folded key={name} {...props} parts={[...parts, name]} settings={groups.get(name)!} />)}
    </>
  );
}
