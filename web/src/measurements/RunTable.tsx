import { type ReactElement, useState } from 'react';
import { isActive, resultLines, type RunInfo, type RunList } from '../../../lib/model/measurements.ts';
import { addressOf, send } from '../data/gateway.ts';
import { useMayEdit } from '../data/session.ts';
import { useAction } from '../data/use-action.ts';
import { usePoll } from '../data/use-poll.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { Problem, StateBadge, Waiting } from '../ui/Notice.tsx';

const PAGE = 20;

function Summary({ settings }: RunInfo): ReactElement {
  return (
    <details>
      <summary>Settings</summary>
      {resultLines(settings).map((line) => (
        <small key={line}>{line}</small>
      ))}
    </details>
  );
}

/** Past runs: of one measurement, or of all. */
export function RunTable({ measurement }: { measurement?: string }): ReactElement {
  const [pages, setPages] = useState<string[]>([]);
  const {
    data: runs,
    error,
    refresh,
  } = usePoll<RunList>('runs', { measurement, before: pages.at(-1), limit: PAGE }, 1000);
  const [mayEdit, action] = [useMayEdit(), useAction()];
  const remove = ({ id, file }: RunInfo): unknown =>
    confirm(`Delete this run${file ? ` and ${file}` : ''}?`) &&
    action.run(() => send('DELETE', `runs/${id}`).then(refresh));
  return (
    <section className="card" aria-labelledby="runs">
      <div className="row card-head">
        <h2 id="runs" className="grow">
          Runs
        </h2>
        <Button
          icon="back"
          label="Newer runs"
          disabled={pages.length === 0}
          onClick={() => setPages(pages.slice(0, -1))}
        />
        <Button
          icon="forward"
          label="Older runs"
          disabled={runs?.length !== PAGE}
          onClick={() => setPages([...pages, runs!.at(-1)!.id])}
        />
      </div>
      <Problem>{action.problem}</Problem>
      {!runs ? <Waiting error={error} /> : runs.length === 0 && <p className="empty">None yet.</p>}
      <table className="runs">
        <tbody>
          {runs?.map((run) => (
            <tr key={run.id}>
              <td className="time">
                <a href={`#/measurements/${run.measurement}?run=${run.id}`}>{shortTime(run.started)}</a>
              </td>
              {!measurement && <td>{run.measurement}</td>}
              <td>
                <StateBadge state={run.state} />
              </td>
              <td>{[...resultLines(run.result), run.problem].filter(Boolean).join('; ').slice(0, 300)}</td>
              <td>
                <Summary {...run} />
              </td>
              <td>
                {run.file && (
                  <a href={addressOf(`runs/${run.id}/file`)} download={run.file}>
                    {run.file}
                  </a>
                )}
              </td>
              <td>
                {mayEdit && !isActive(run) && (
                  <Button
                    icon="close"
                    label={`Delete the run of ${shortTime(run.started)}`}
                    onClick={() => remove(run)}
                  />
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
