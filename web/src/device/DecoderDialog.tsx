import { type ReactElement, useState } from 'react';
import type { DecoderInfo, DeviceInfo } from '../../../lib/model/api.ts';
import { fieldsOf } from '../../../lib/model/form.ts';
import { toName } from '../../../lib/model/names.ts';
import { send } from '../data/gateway.ts';
import { useAction } from '../data/use-action.ts';
import { FormView, textField } from '../form/FormView.tsx';
import { SetupFields } from '../form/SetupFields.tsx';
import { useSetup } from '../form/use-setup.ts';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { BaudDialog } from './BaudDialog.tsx';
import { PlotFields } from './PlotFields.tsx';

export const ROLES: Record<string, { noun: string; kinds: string[] }> = {
  decoder: { noun: 'Decoder', kinds: ['kernel', 'script'] },
  trigger: { noun: 'Trigger', kinds: ['script'] },
  derived: { noun: 'Derived channel', kinds: ['derived'] },
  alert: { noun: 'Alert', kinds: ['alert'] },
};

export interface TimeRange {
  from: string;
  to: string;
}

interface Props {
  device: DeviceInfo;
  role: string;
  /** The one to change; left out to add one. */
  existing?: DecoderInfo;
  /** What the timeline shows. */
  range?: TimeRange;
  onClose(): void;
}

function freeId(name: string, { decoders }: DeviceInfo): string {
  const stem = toName(name.replace(/\.(js|wasm)$/, ''));
  for (let number = 1; ; number++) {
    const id = number === 1 ? stem : `${stem}_${number}`;
    if (!decoders.some((decoder) => decoder.id === id)) return id;
  }
}

export function DecoderDialog({ device, role, existing, range, onClose }: Props): ReactElement {
  const { noun, kinds } = ROLES[role];
  const context = { role: role === 'trigger' ? 'trigger' : 'decoder', device: device.name } as const;
  const state = useSetup(
    { name: existing?.name ?? '', module: existing?.module, options: existing?.options ?? {} },
    context,
  );
  const { setup, answer } = state;
  const [typedId, setTypedId] = useState(existing?.id);
  const [renames, setRenames] = useState<Record<string, boolean>>({});
  const [baudField, setBaudField] = useState<string>();
  const action = useAction();
  const id = typedId ?? (setup.name && freeId(setup.name, device));
  const isReady = Boolean(answer) && !state.problem && !action.isBusy;
  const canDecodePast = role === 'decoder' && !existing && range;

  async function save(past?: TimeRange): Promise<void> {
    const body = { ...state.finished(), role: context.role, past };
    await send('PUT', `devices/${device.name}/decoders/${encodeURIComponent(id)}`, body, {
      only_new: !existing,
      origin: 'web',
    });
    const names = fieldsOf(answer!.form).flatMap((field) =>
      field.kind === 'channel' && renames[field.id] && field.id in answer!.channels
        ? [[answer!.channels[field.id], field.rename]]
        : [],
    );
    if (names.length > 0) await send('PATCH', `devices/${device.name}/looks`, { names: Object.fromEntries(names) });
    onClose();
  }

  return (
    <Dialog
      title={existing ? `Change ${existing.id}` : `Add ${noun.toLowerCase()} to ${device.name}`}
      onClose={onClose}
      onSubmit={() =>
        isReady && action.run(() => save(device.state === 'offline' && canDecodePast ? range : undefined))
      }
      actions={
        <>
          {canDecodePast && (
            <Button
              disabled={!isReady}
              isPrimary={device.state === 'offline'}
              onClick={() => action.run(() => save(range))}
            >
              Decode the visible range
            </Button>
          )}
          <Button
            isPrimary={!canDecodePast || device.state !== 'offline'}
            disabled={!isReady}
            onClick={() => action.run(save)}
          >
            {existing ? 'Save' : canDecodePast ? 'Decode from now on' : 'Add'}
          </Button>
          <button type="submit" hidden />
        </>
      }
    >
      <SetupFields
        state={state}
        caption={noun}
        kinds={kinds}
        channels={device.channels}
        onDetectBaud={setBaudField}
        extraOf={(field) =>
          field.kind === 'channel' &&
          field.rename && (
            <label className="check">
              <input
                type="checkbox"
                checked={renames[field.id] ?? false}
                onChange={({ target }) => setRenames({ ...renames, [field.id]: target.checked })}
              />
              Name it {field.rename}
            </label>
          )
        }
      />
      {answer && role === 'decoder' && <PlotFields options={setup.options} onChange={state.change} />}
      <FormView
        form={{ pages: [answer && !existing ? [textField('id', 'Name')] : []] }}
        options={{ id }}
        problem={action.problem}
        onChange={(_, text) => setTypedId(text)}
      />
      {baudField && (
        <BaudDialog
          device={device}
          range={range}
          channel={Object.values(answer?.channels ?? {})[0]}
          onPick={(rate) => state.change(baudField, String(rate))}
          onClose={() => setBaudField(undefined)}
        />
      )}
    </Dialog>
  );
}
