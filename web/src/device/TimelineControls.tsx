import type { ReactElement } from 'react';
import { formatQuantity } from '../../../lib/model/units.ts';
import { useStore } from '../data/store.ts';
import { toggleCursors } from '../timeline/gestures.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { between } from '../timeline/view.ts';
import { Button } from '../ui/Button.tsx';
import { clockTime, duration } from '../ui/format.ts';
import { SpanSelect } from '../ui/SpanSelect.tsx';

export function TimelineControls({ timeline }: { timeline: Timeline }): ReactElement {
  const { navigator } = timeline;
  const { view, isLive, cursors } = useStore(timeline.state);
  return (
    <div className="row">
      <Button
        icon="cursors"
        label="Cursors"
        aria-pressed={cursors.some(Boolean)}
        onClick={() => toggleCursors(timeline)}
      />
      <Button icon="fit" label="Show everything" onClick={() => navigator.fit()} />
      <Button icon="minus" label="Zoom out" onClick={() => navigator.zoom(2.5)} />
      <Button icon="add" label="Zoom in" onClick={() => navigator.zoom(0.4)} />
      <SpanSelect
        seconds={view.spanUs / 1e6}
        onChange={(seconds) => navigator.zoom((seconds * 1e6) / navigator.target.spanUs)}
      />
      <Button
        icon={isLive ? 'pause' : 'play'}
        isPrimary={!isLive}
        onClick={() => (isLive ? navigator.freeze() : navigator.follow(Math.max(view.spanUs, 1e6)))}
      >
        {isLive ? 'Freeze' : 'Follow live'}
      </Button>
    </div>
  );
}

export function TimelineStatus({ timeline }: { timeline: Timeline }): ReactElement {
  const { cursors, problem } = useStore(timeline.state);
  const [a, b] = cursors;
  const seconds = a && b && Math.abs(between(a, b)) / 1e6;
  return (
    <div className="timeline-status">
      {a && <span>A {clockTime(a.us, 6)}</span>}
      {b && <span>B {clockTime(b.us, 6)}</span>}
      {seconds !== undefined && (
        <output aria-label="Between the cursors">
          {duration(seconds, 6)}
          {seconds > 0 && ` · ${formatQuantity(1 / seconds, 'Hz', 6)}`}
        </output>
      )}
      {problem ? (
        <span className="bad clipped" role="alert">
          {problem}
        </span>
      ) : (
        !a &&
        !b && (
          <span className="clipped">
            Scroll to zoom, drag to pan, click a point to see it on the wire. A and B place cursors.
          </span>
        )
      )}
    </div>
  );
}
