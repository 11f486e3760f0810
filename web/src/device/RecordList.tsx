import { type ReactElement, useEffect, useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { DeviceInfo } from '../../../lib/model/api.ts';
import { parseTime } from '../../../lib/model/time.ts';
import { useStore } from '../data/store.ts';
import { showRecord } from '../timeline/seek.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { Button } from '../ui/Button.tsx';
import { clockTime } from '../ui/format.ts';
import { Waiting } from '../ui/Notice.tsx';
import type { List } from './lists.tsx';
import { useRecords } from './use-records.ts';

const TYPING_MS = 250;

interface Props {
  device: DeviceInfo;
  timeline: Timeline;
  list: List;
}

/** Records beside the timeline. Those in view are marked, and a click goes to one. */
export function RecordList({ device, timeline, list }: Props): ReactElement {
  const state = useStore(timeline.state);
  const [typed, setTyped] = useState('');
  const [filter, setFilter] = useState({ text: '', decoder: '', error: false });
  useEffect(() => {
    const timer = setTimeout(() => setFilter((old) => ({ ...old, text: typed })), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const query = {
    kind: list.kinds,
    text: filter.text || undefined,
    decoder: filter.decoder || undefined,
    error: filter.error || undefined,
  };
  const { records, earlierUs, laterUs, error, turnTo } = useRecords(device.name, query, state);
  const lines = useMemo(
    () => records && list.linesOf(records).map((line) => ({ ...line, timeUs: parseTime(line.record.time) })),
    [records],
  );
  const { isLive, view } = state;
  const firstInView = lines?.findIndex(({ timeUs }) => timeUs >= view.start.us) ?? -1;

  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const box = scroller.current!;
    const marked = box.querySelectorAll<HTMLElement>('tbody tr')[firstInView];
    if (isLive || !marked) box.scrollTop = box.scrollHeight;
    else if (marked.offsetTop < box.scrollTop || marked.offsetTop > box.scrollTop + box.clientHeight - 30)
      box.scrollTop = marked.offsetTop - box.clientHeight / 3;
  }, [isLive ? lines : lines?.[firstInView]?.record.id, isLive]);

  return (
    <>
      <div className="row padded">
        <input
          className="grow"
          type="search"
          aria-label="Search the text"
          placeholder="Search"
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
        <select
          aria-label="Of decoder"
          value={filter.decoder}
          onChange={({ target }) => setFilter({ ...filter, decoder: target.value })}
        >
          <option value="">All</option>
          {device.decoders.map(
            ({ id, role }) => (role === 'decoder' || role === 'trigger') && <option key={id}>{id}</option>,
          )}
        </select>
        <Button aria-pressed={filter.error} onClick={() => setFilter({ ...filter, error: !filter.error })}>
          Errors
        </Button>
      </div>
      <div
        ref={scroller}
        className={`scrolling records ${list.className}`}
        tabIndex={0}
        role="region"
        aria-label={list.noun}
      >
        {!isLive && earlierUs !== undefined && <Button onClick={() => turnTo(earlierUs)}>Earlier</Button>}
        <table>
          <tbody>
            {lines?.map(({ record, timeUs, cells, tone }) => (
              <tr
                key={record.id}
                className={tone}
                aria-current={!isLive && timeUs >= view.start.us && timeUs <= view.start.us + view.spanUs}
                onClick={() => getSelection()?.isCollapsed && showRecord(timeline, record)}
              >
                <td className="time">
                  <button type="button" title={record.time}>
                    {clockTime(timeUs, 6)}
                  </button>
                </td>
                {cells.map((cell, index) => (
                  <td key={index}>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
        {!isLive && laterUs !== undefined && <Button onClick={() => turnTo(laterUs)}>Later</Button>}
        {!lines ? (
          <Waiting error={error} />
        ) : (
          lines.length === 0 && (
            <p className="empty">
              No {list.noun.toLowerCase()} {filter.text || filter.error ? 'match' : 'here'}.
            </p>
          )
        )}
      </div>
    </>
  );
}
