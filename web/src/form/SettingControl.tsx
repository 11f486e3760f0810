import { type ReactElement, useId, useState } from 'react';
import type { SettingInfo } from '../../../lib/model/api.ts';
import { send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import { writeSetting } from '../data/settings.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { Problem, StateBadge } from '../ui/Notice.tsx';
import { Control, type ShownField } from './Control.tsx';

/** The default control of each type. The setting's value is the field's default, so it shows until the user types. */
function fieldOf(
  { path, type, value, unit, min = -Infinity, max = Infinity, choices = [] }: SettingInfo,
  disabled: boolean,
): ShownField {
  const named = { id: path, caption: path, disabled };
  if (type === 'bool') return { ...named, kind: 'checkbox', default: value === true };
  if (type === 'choice') return { ...named, kind: 'choice', choices, default: choices.indexOf(String(value)) };
  if (typeof value === 'number') return { ...named, kind: 'number', min, max, unit, default: value };
  return { ...named, kind: 'text', default: type === 'array' ? JSON.stringify(value) : String(value ?? '') };
}

/** One setting, written on Enter or on leaving it. What was refused stays in the box, to be corrected. */
export function SettingControl({ setting, caption }: { setting: SettingInfo; caption?: string }): ReactElement {
  const { path, description, read_only, pending, logged, time, origin } = setting;
  const [draft, setDraft] = useState<{ text?: string; isSent: boolean }>();
  const [id, mayEdit, action] = [useId(), useMayEdit(), useAction()];
  const problem = action.problem ?? setting.problem;

  function commit(text: string | undefined, isTyped: boolean): void {
    setDraft({ text, isSent: true });
    const forget = (): void => setDraft((now) => (now?.isSent ? undefined : now));
    action.run(() =>
      writeSetting(path, { value: text }).then(forget, (error) => {
        if (!isTyped) forget();
        throw error;
      }),
    );
  }
  const revert = (): void => (setDraft(undefined), action.clear());
  const commitDraft = (): void => void (draft && !draft.isSent && commit(draft.text, true));

  return (
    <div className="field setting">
      <div>
        <label htmlFor={id} title={`Set by ${origin} at ${shortTime(time)}`}>
          {caption ?? path.slice(path.lastIndexOf('/') + 1)}
        </label>
        {description && <small>{description}</small>}
      </div>
      <div className="control">
        <Control
          field={fieldOf(setting, !mayEdit || Boolean(read_only))}
          text={draft?.text}
          attributes={{
            id,
            'aria-invalid': Boolean(problem),
            onBlur: commitDraft,
            onKeyDown(event) {
              if (event.key === 'Enter') commitDraft();
              else if (event.key === 'Escape' && draft) revert();
              else return;
              event.preventDefault();
            },
          }}
          onChange={(text, isFinal) => (isFinal ? commit(text, false) : setDraft({ text, isSent: false }))}
        />
        {problem ? <StateBadge state="refused" /> : pending && <StateBadge state="pending" />}
        {mayEdit && path.startsWith('hw/') && (
          <>
            <Button
              icon="read"
              label={`Read ${path} from the device`}
              disabled={action.isBusy}
              onClick={() => action.run(() => send('POST', 'settings/read', undefined, { path }))}
            />
            {typeof setting.value === 'number' && (
              <Button
                aria-pressed={Boolean(logged)}
                title="Keep its values as a channel"
                onClick={() => action.run(() => writeSetting(path, { logged: !logged }))}
              >
                Log
              </Button>
            )}
          </>
        )}
      </div>
      <Problem>{problem}</Problem>
    </div>
  );
}
