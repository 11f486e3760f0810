import { type ReactElement, useState } from 'react';
import type { ChannelLook, DeviceInfo } from '../../../lib/model/api.ts';
import type { FormNode, Options } from '../../../lib/model/form.ts';
import { send } from '../data/gateway.ts';
import { useAction } from '../data/use-action.ts';
import { FormView, textField, withOption } from '../form/FormView.tsx';
import { channelKey, lookOf, type Styled } from '../timeline/looks.ts';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { palette } from '../ui/theme.ts';

interface Props {
  device: DeviceInfo;
  channel: Styled;
  onClose(): void;
}

/** Only what the user changes is kept, so that the rest still follows the decoder. */
export function LookDialog({ device, channel, onClose }: Props): ReactElement {
  const [options, setOptions] = useState<Options>({});
  const { run, problem, isBusy } = useAction();
  const [key, now] = [channelKey(channel), lookOf(channel, device.looks, palette.value)];
  const fields: FormNode[] = [
    { kind: 'text', id: 'color', caption: 'Colour', default: now.color, isColor: true },
    {
      kind: 'choice',
      id: 'size',
      caption: 'Height',
      choices: ['0', '1', '2', '3', '4', '5'],
      default: Math.round(now.size),
    },
    textField('unit', 'Unit', now.unit),
    { kind: 'checkbox', id: 'shown', caption: 'Visible', default: !now.hidden },
  ];
  const { size, shown, ...texts } = options;
  const changed = {
    ...device.looks.channels?.[key],
    ...texts,
    ...(size && { size: Number(size) }),
    ...(shown && { hidden: shown === 'no' }),
  };
  const save = (look: ChannelLook | null): void =>
    run(() => send('PATCH', `devices/${device.name}/looks`, { channels: { [key]: look } }).then(onClose));
  return (
    <Dialog
      title={`Restyle ${channel.title}`}
      onClose={onClose}
      onSubmit={() => save(changed)}
      actions={
        <>
          <Button onClick={() => save(null)}>As the decoder says</Button>
          <Button type="submit" isPrimary disabled={isBusy}>
            Save
          </Button>
        </>
      }
    >
      <FormView
        form={{ pages: [fields] }}
        options={options}
        problem={problem}
        onChange={(id, text) => setOptions(withOption(options, id, text))}
      />
    </Dialog>
  );
}
