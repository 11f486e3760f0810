import { type ReactElement, useState } from 'react';
import type { Options } from '../../../lib/model/form.ts';
import { toName } from '../../../lib/model/names.ts';
import { send } from '../data/gateway.ts';
import { goTo } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { FormView, textField, withOption } from '../form/FormView.tsx';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';

const FORM = {
  pages: [
    [textField('device', 'Show it as the device'), textField('sample_rate', 'Sample rate, if the file states none')],
  ],
};

export function CaptureDialog({ file, onClose }: { file: File; onClose(): void }): ReactElement {
  const [options, setOptions] = useState<Options>({ device: toName(file.name.replace(/\.\w+$/, '')) });
  const { run, problem, isBusy } = useAction();
  async function upload(): Promise<void> {
    const { device, sample_rate } = options;
    await send('POST', `devices/${encodeURIComponent(device)}/capture`, file, {
      name: file.name,
      sample_rate: sample_rate || undefined,
    });
    goTo(`device/${device}?span=all`);
  }
  return (
    <Dialog
      title={`Open ${file.name}`}
      onClose={onClose}
      onSubmit={() => run(upload)}
      actions={
        <Button type="submit" isPrimary disabled={isBusy || !options.device}>
          {isBusy ? 'Uploading…' : 'Open'}
        </Button>
      }
    >
      <FormView
        form={FORM}
        options={options}
        problem={problem}
        onChange={(id, text) => setOptions(withOption(options, id, text))}
      />
    </Dialog>
  );
}
