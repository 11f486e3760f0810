import { type ReactElement, useState } from 'react';
import type { SearchAnswer } from '../../../lib/model/api.ts';
import { momentLink } from '../../../lib/model/links.ts';
import { parseTime } from '../../../lib/model/time.ts';
import { usePoll } from '../data/use-poll.ts';
import { Button } from '../ui/Button.tsx';
import { shortTime } from '../ui/format.ts';
import { StateBadge, Waiting } from '../ui/Notice.tsx';

const KINDS = {
  Alerts: { kind: 'event', type: 'alert,resolved' },
  Gaps: { kind: 'gap' },
  Everything: { kind: 'event,gap' },
};

/** Of one device, or with an empty name of all. */
export function EventTable({ device }: { device: string }): ReactElement {
  const [kind, setKind] = useState<keyof typeof KINDS>('Alerts');
  const [pages, setPages] = useState<string[]>([]);
  const query = { ...KINDS[kind], to: 'now', newest_first: true, limit: 50, page: pages.at(-1) };
  const { data, error } = usePoll<SearchAnswer>(device ? `devices/${device}/search` : 'search', query, 3000);
  return (
    <section className="card scrolling" aria-labelledby="caught">
      <div className="card-head row">
        <h2 id="caught" className="grow">
          Caught
        </h2>
        {(Object.keys(KINDS) as (typeof kind)[]).map((name) => (
          <button
            key={name}
            type="button"
            className="tag"
            aria-pressed={name === kind}
            onClick={() => (setKind(name), setPages([]))}
          >
            {name}
          </button>
        ))}
        <Button icon="back" label="Newer" disabled={pages.length === 0} onClick={() => setPages(pages.slice(0, -1))} />
        <Button icon="forward" label="Older" disabled={!data?.next} onClick={() => setPages([...pages, data!.next!])} />
      </div>
      {!data || error?.status ? <Waiting error={error} /> : null}
      {data?.records.length === 0 && (
        <p className="empty">{data.next ? 'Nothing in this stretch. Try older.' : 'Nothing so far.'}</p>
      )}
      {Boolean(data?.records.length) && (
        <table>
          <thead>
            <tr>
              {['Time', 'Kind', 'Device', 'From', 'What happened'].map((title) => (
                <th key={title}>{title}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {data!.records.map((record) => (
              <tr key={record.id}>
                <td className="time">
                  <a href={momentLink('.', record.device, parseTime(record.time))}>{shortTime(record.time, 3)}</a>
                </td>
                <td>
                  <StateBadge state={record.kind === 'event' ? record.type : record.kind} />
                </td>
                <td className="unbroken">{record.device}</td>
                <td className="unbroken">{record.decoder}</td>
                <td>{record.kind === 'event' ? record.message : record.kind === 'gap' && record.reason}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </section>
  );
}
