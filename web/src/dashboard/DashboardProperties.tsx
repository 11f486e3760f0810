import { type ReactElement, useState } from 'react';
import type { DeviceList } from '../../../lib/model/api.ts';
import type { Dashboard } from '../../../lib/model/dashboard.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import type { FormNode, NumberField, Options } from '../../../lib/model/form.ts';
import { parseNumber } from '../../../lib/model/form-values.ts';
import { FormView, textField } from '../form/FormView.tsx';
import { Button } from '../ui/Button.tsx';

interface Props {
  dashboard: Dashboard;
  devices: DeviceList;
  onChange(changes: Partial<Dashboard>): void;
  onRemove(): void;
}

const FIRST_DEVICE = '(the first)';

export function DashboardProperties({ dashboard, devices, onChange, onRemove }: Props): ReactElement {
  const [[options, problem], setTyped] = useState<[Options, string?]>([{}]);
  const choices = [...new Set([FIRST_DEVICE, ...devices.map(({ name }) => name), dashboard.device ?? FIRST_DEVICE])];
  const numbers: NumberField[] = [
    {
      kind: 'number',
      id: 'range_seconds',
      caption: 'Time range',
      unit: 's',
      min: 0.1,
      max: 4e7,
      default: dashboard.range_seconds,
    },
    {
      kind: 'number',
      id: 'refresh_hz',
      caption: 'Refresh rate',
      unit: 'Hz',
      min: 0.1,
      max: 120,
      default: dashboard.refresh_hz,
    },
  ];
  const fields: FormNode[] = [
    textField('title', 'Title', dashboard.title),
    ...numbers,
    {
      kind: 'choice',
      id: 'device',
      caption: '$device at first',
      choices,
      default: choices.indexOf(dashboard.device ?? FIRST_DEVICE),
    },
    { kind: 'label', text: 'Click a widget for its properties. Drag it to move it, or its corner to resize it.' },
  ];

  function change(id: string, text = ''): void {
    const number = numbers.find((field) => field.id === id);
    try {
      onChange({
        [id]: number ? parseNumber(number, text) : id === 'device' && text === FIRST_DEVICE ? undefined : text,
      });
      setTyped([{ [id]: text }]);
    } catch (error) {
      setTyped([{ [id]: text }, messageOf(error)]);
    }
  }

  return (
    <>
      <h2>Dashboard</h2>
      <FormView form={{ pages: [fields] }} options={options} problem={problem} onChange={change} />
      <Button onClick={onRemove}>Delete dashboard</Button>
    </>
  );
}
