import type { ComponentProps, ReactElement } from 'react';
import type { Catalog } from '../../../lib/model/api.ts';
import { fieldsOf } from '../../../lib/model/form.ts';
import { usePoll } from '../data/use-poll.ts';
import { FileButton } from '../ui/Button.tsx';
import { Problem, Waiting } from '../ui/Notice.tsx';
import { channelText } from './Control.tsx';
import { FormView } from './FormView.tsx';
import type { SetupState } from './use-setup.ts';

interface Props extends Pick<ComponentProps<typeof FormView>, 'channels' | 'extraOf' | 'onDetectBaud'> {
  state: SetupState;
  caption: string;
  /** Which kinds of the catalog to offer. Where scripts are, one can also be uploaded. */
  kinds: string[];
}

/** The choice of a decoder, a builder or a rule, and its form. */
export function SetupFields({ state, caption, kinds, ...helpers }: Props): ReactElement {
  const { setup, answer, problem } = state;
  const offered = usePoll<Catalog>('decoders', {}, 60_000).data?.filter(({ kind }) => kinds.includes(kind)) ?? [];
  const entry = offered.find(({ name }) => name === setup.name);

  /** The first is the one to run; the others are what it stacks on. */
  const uploadScript = (files: File[]): void =>
    state.upload(
      files.map((file) => [file.name, file]),
      files[0].name === setup.name ? {} : { name: files[0].name, module: undefined, options: {} },
    );

  function change(id: string, text: string | undefined): void {
    // Choosing one channel ends the guessing of the others, so those that show are kept.
    const isChannel = answer && fieldsOf(answer.form).some((field) => field.id === id && field.kind === 'channel');
    for (const [other, index] of isChannel ? Object.entries(answer.channels) : [])
      state.change(other, channelText(helpers.channels ?? [], index));
    state.change(id, text);
  }

  return (
    <>
      <div className="field">
        <label htmlFor="setup-name">{caption}</label>
        <div className="control">
          <select
            id="setup-name"
            value={setup.name}
            onChange={({ target }) => state.choose({ name: target.value, options: {} })}
          >
            {!entry && <option value={setup.name}>{setup.name || 'Choose…'}</option>}
            {offered.map(({ name, title }) => (
              <option key={name} value={name}>
                {title || name}
              </option>
            ))}
          </select>
          {kinds.includes('script') && (
            <FileButton accept=".js,.wasm" multiple onFiles={uploadScript}>
              Upload
            </FileButton>
          )}
        </div>
        {entry && <small>{entry.description}</small>}
      </div>
      {answer ? (
        <FormView
          {...helpers}
          key={setup.name}
          form={answer.form}
          options={setup.options}
          problem={problem}
          chosenChannels={answer.channels}
          onChange={change}
          onFile={(id, file) =>
            state.upload([[`chosen/${id}`, file]], { options: { ...setup.options, [id]: file.name } })
          }
        />
      ) : problem ? (
        <Problem>{problem}</Problem>
      ) : (
        setup.name && <Waiting />
      )}
    </>
  );
}
