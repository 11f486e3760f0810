import { type ReactElement, useEffect, useRef, useState } from 'react';
import { isActive, type MeasurementInfo, type RunInfo } from '../../../lib/model/measurements.ts';
import { get, send } from '../data/gateway.ts';
import { goTo, noteInAddress } from '../data/route.ts';
import { useMayEdit } from '../data/session.ts';
import { settingsWritten } from '../data/settings.ts';
import { useAction } from '../data/use-action.ts';
import { useLoad } from '../data/use-poll.ts';
import { Button } from '../ui/Button.tsx';
import { Problem } from '../ui/Notice.tsx';
import { Figure } from './Figure.tsx';
import { MeasurementIcon } from './MeasurementIcon.tsx';
import { RunStatus } from './RunStatus.tsx';
import { RunTable } from './RunTable.tsx';

const ENDED_MS = 60_000;

/** One measurement. It joins a run that is going on, whoever started that. */
export function RunDialog({
  measurement,
  query,
}: {
  measurement: MeasurementInfo;
  query: URLSearchParams;
}): ReactElement {
  const { name, title, description, icon, running, problem, refresh_seconds, returns_to_launcher } = measurement;
  const [id, setId] = useState(query.get('run') ?? running);
  const seen = useRef({ running, activeId: '' }).current;
  const { data: run, error } = useLoad<RunInfo | undefined>(
    id ?? '',
    async (signal) => (id ? get<RunInfo>(`runs/${encodeURIComponent(id)}`, {}, signal) : undefined),
    (last) => (!id || (last && !isActive(last)) ? ENDED_MS : 1000 * refresh_seconds),
  );
  const [mayEdit, action] = [useMayEdit(), useAction()];
  useEffect(() => setId((old) => query.get('run') ?? old), [query]);
  useEffect(() => noteInAddress({ run: id }), [id]);
  useEffect(() => {
    if (running && running !== seen.running) setId(running);
    seen.running = running;
  }, [running]);
  useEffect(() => {
    if (run?.state === 'done' && seen.activeId === run.id && returns_to_launcher) goTo('measurements');
    seen.activeId = run && isActive(run) ? run.id : '';
  }, [run]);

  async function start(): Promise<void> {
    await settingsWritten();
    setId((await send<RunInfo>('POST', `measurements/${name}/runs`, {})).id);
  }
  const activeId = run && isActive(run) ? run.id : running !== run?.id && running;
  return (
    <div className="page">
      <div className="toolbar">
        <Button icon="back" label="Back to the launcher" onClick={() => goTo('measurements')} />
        <MeasurementIcon name={icon} />
        <h1>{title}</h1>
        <span className="muted grow clipped">{description}</span>
        {mayEdit &&
          (activeId ? (
            <Button icon="close" onClick={() => action.run(() => send('POST', `runs/${activeId}/cancel`))}>
              Cancel
            </Button>
          ) : (
            <Button
              icon="play"
              isPrimary
              disabled={Boolean(problem) || action.isBusy}
              onClick={() => action.run(start)}
            >
              Start
            </Button>
          ))}
      </div>
      <Problem>{problem ?? action.problem ?? (error?.status ? error.message : undefined)}</Problem>
      {run && <RunStatus run={run} action={action} />}
      <Figure measurement={measurement} run={run} action={action} />
      <RunTable measurement={name} />
    </div>
  );
}
