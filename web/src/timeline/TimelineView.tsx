import { type ReactElement, type ReactNode, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { useStore } from '../data/store.ts';
import { RULER_HEIGHT } from './draw/scene.ts';
import { attachGestures, type Hint, KEY_HELP } from './gestures.ts';
import type { Row } from './rows.ts';
import type { Timeline } from './timeline.ts';
import './timeline.css';

interface Props {
  timeline: Timeline;
  /** Shown after a row's title. */
  extraOf?(row: Row): ReactNode;
}

function Tooltip({ x, y, lines }: Hint): ReactElement {
  const side = x > innerWidth - 320 ? { right: innerWidth - x + 12 } : { left: x + 12 };
  return createPortal(
    <div
      className="timeline-hint"
      role="tooltip"
      style={{ ...side, ...(y > innerHeight - 220 ? { bottom: innerHeight - y + 12 } : { top: y + 16 }) }}
    >
      {lines.map((line, index) => (
        <div key={index}>{line}</div>
      ))}
    </div>,
    document.body,
  );
}

export function TimelineView({ timeline, extraOf }: Props): ReactElement {
  const { rows, isLoaded, isEmpty } = useStore(timeline.state);
  const [area, ruler, canvas] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLCanvasElement>(null),
    useRef<HTMLCanvasElement>(null),
  ];
  const [hint, setHint] = useState<Hint>();

  useEffect(() => {
    const detaching = new AbortController();
    attachGestures(timeline, area.current!, canvas.current!, setHint, detaching.signal);
    return () => detaching.abort();
  }, [timeline]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(
      ([{ contentRect }]) =>
        canvas.current && timeline.drawOn(ruler.current!, canvas.current, contentRect.width, contentRect.height),
    );
    observer.observe(canvas.current!);
    return () => observer.disconnect();
  }, [timeline]);

  return (
    <div className="timeline">
      <div className="timeline-labels">
        <div className="timeline-corner" style={{ height: RULER_HEIGHT }} />
        {rows.map((row, index) => (
          <div
            key={row.kind + row.key}
            className={`timeline-label ${row.kind} ${rows[index + 1]?.kind === 'items' ? 'joined' : ''}`}
            role="group"
            aria-label={row.title}
            style={{ height: row.height, borderLeftColor: row.color }}
          >
            <span title={row.kind === 'vac' ? row.key : row.title}>{row.title}</span>
            {extraOf?.(row)}
          </div>
        ))}
      </div>
      <div ref={area} className="timeline-area" tabIndex={0} role="application" aria-label={`Timeline. ${KEY_HELP}`}>
        <canvas ref={ruler} className="timeline-ruler" style={{ height: RULER_HEIGHT }} />
        <div className="timeline-rows">
          <canvas ref={canvas} />
        </div>
        {(!isLoaded || isEmpty) && (
          <p className="timeline-note" role="status">
            {isEmpty ? 'Nothing is stored for this device yet.' : 'Loading…'}
          </p>
        )}
      </div>
      {hint && <Tooltip {...hint} />}
    </div>
  );
}
