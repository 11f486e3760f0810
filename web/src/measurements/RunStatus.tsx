import type { ReactElement } from 'react';
import { type ButtonPress, isActive, resultLines, type RunInfo } from '../../../lib/model/measurements.ts';
import { addressOf, send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import type { Action } from '../data/use-action.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { Icon } from '../ui/Icon.tsx';
import { Problem, StateBadge } from '../ui/Notice.tsx';
import { MeasurementIcon } from './MeasurementIcon.tsx';

/** What a run says of itself, and what it asks. */
export function RunStatus({ run, action }: { run: RunInfo; action: Action }): ReactElement {
  const { id, state, started, result, problem, file } = run;
  const { message, fraction, icon, help, buttons = [], question } = run.display ?? {};
  const mayEdit = useMayEdit();
  const offer = (press: ButtonPress, isPrimary = false): ReactElement => (
    <Button
      key={press.button}
      isPrimary={isPrimary}
      disabled={!mayEdit}
      onClick={() => action.run(() => send('POST', `runs/${id}/press`, press))}
    >
      {press.button}
    </Button>
  );
  return (
    <section className="card padded run" aria-label="This run">
      <div className="row wrapping">
        {icon && <MeasurementIcon name={icon} />}
        <StateBadge state={state} />
        <span className="muted time">{shortTime(started)}</span>
        <span className="grow clipped time">{message}</span>
        {buttons.map((button) => offer({ button }))}
        {file && (
          <a className="button" href={addressOf(`runs/${id}/file`)} download={file}>
            <Icon name="download" /> Data file
          </a>
        )}
      </div>
      {isActive(run) && <progress aria-label="Progress" value={fraction} />}
      {isActive(run) && help && <small>{help}</small>}
      {question && (
        <div className="row wrapping question" role="alert">
          <strong className="grow">{question.message}</strong>
          {question.buttons.map((button, index) => offer({ button, question: question.id }, index === 0))}
        </div>
      )}
      {result !== undefined && <output aria-label="Result">{resultLines(result).join('\n')}</output>}
      <Problem>{problem}</Problem>
    </section>
  );
}
