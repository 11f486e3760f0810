import { type ReactElement, useState } from 'react';
import type { DeviceInfo, NewDevice } from '../../../lib/model/api.ts';
import { numberedChannels } from '../../../lib/model/block.ts';
import type { FormNode, Options } from '../../../lib/model/form.ts';
import { parseNumber } from '../../../lib/model/form-values.ts';
import { send } from '../data/gateway.ts';
import { goTo } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { FormView, textField, withOption } from '../form/FormView.tsx';
import { SetupFields } from '../form/SetupFields.tsx';
import { useSetup } from '../form/use-setup.ts';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { Problem } from '../ui/Notice.tsx';

const CHANNELS = { kind: 'number', id: 'channels', caption: 'Channels', min: 1, max: 64, integer: true } as const;
const SOURCE_FIELDS: FormNode[] = [
  textField('source', 'Source'),
  {
    kind: 'label',
    text: 'One of sim, fx2lafw, sump:PORT, sigrok:DRIVER, scpi:HOST or hardware:PLUGIN, on the machine that runs the stack.',
  },
  textField('sample_rate', 'Sample rate, such as 24 MHz'),
  CHANNELS,
];

/** Adds a device, or changes one. Of a device that was not added here, only the tags can be changed. */
export function DeviceDialog({ existing, onClose }: { existing?: DeviceInfo; onClose(): void }): ReactElement {
  const { source = 'sim', sample_rate = '', channels = '', builder } = existing?.added ?? {};
  const [options, setOptions] = useState<Options>({
    name: existing?.name ?? '',
    tags: existing?.tags.join(', ') ?? '',
    source,
    sample_rate,
    channels: String(channels),
  });
  const signal = useSetup({ name: '', options: {}, ...builder }, { role: 'builder' });
  const { run, problem, isBusy } = useAction();
  const hasSource = !existing || Boolean(existing.added);
  const isSimulated = hasSource && options.source.trim() === 'sim';
  const path = `devices/${encodeURIComponent(options.name)}`;

  async function save(): Promise<void> {
    const device: NewDevice = {
      source: options.source.trim(),
      sample_rate: options.sample_rate || undefined,
      channels: options.channels ? parseNumber(CHANNELS, options.channels) : undefined,
      builder: isSimulated && signal.setup.name ? signal.finished() : undefined,
    };
    if (hasSource && JSON.stringify(device) !== JSON.stringify(existing?.added)) await send('PUT', path, device);
    const tags = options.tags.split(',').flatMap((tag) => tag.trim() || []);
    if (existing || tags.length > 0) await send('PATCH', `${path}/looks`, { tags });
    onClose();
    if (!existing) goTo(`device/${options.name}`);
  }

  const fields = [
    ...(existing ? [] : [textField('name', 'Name')]),
    textField('tags', 'Tags, with commas between'),
    ...(hasSource ? SOURCE_FIELDS : []),
  ];
  return (
    <Dialog
      title={existing ? `Change ${existing.name}` : 'Add a device'}
      onClose={onClose}
      onSubmit={() => run(save)}
      actions={
        <>
          {existing?.added && (
            <Button onClick={() => run(() => send('DELETE', path).then(onClose))}>Stop feeding it</Button>
          )}
          <Button
            type="submit"
            isPrimary
            disabled={isBusy || !options.name || (isSimulated && Boolean(signal.problem))}
          >
            {existing ? 'Save' : 'Add'}
          </Button>
        </>
      }
    >
      <FormView
        form={{ pages: [fields] }}
        options={options}
        onChange={(id, text) => setOptions(withOption(options, id, text))}
      />
      {isSimulated && (
        <SetupFields
          state={signal}
          caption="Signal builder"
          kinds={['kernel', 'script']}
          channels={numberedChannels(8)}
        />
      )}
      <Problem>{problem}</Problem>
    </Dialog>
  );
}
