import { type PointerEvent, type ReactElement, useEffect, useRef, useState } from 'react';
import type { Cell } from '../../../lib/model/dashboard.ts';
import type { PointerInput } from '../../../lib/sdk/widget.d.ts';
import { type HostState, type Surroundings, WidgetHost } from './host.ts';
import { WidgetThread } from './thread.ts';
import './widget.css';

interface Props {
  /** Of the widget's code. */
  url: string;
  label?: string;
  cells: Cell[];
  around: Surroundings;
  startWorker(): Worker;
  onHost?(host: WidgetHost | undefined): void;
}

function Running({
  url,
  label,
  cells,
  around,
  startWorker,
  onHost,
  onRestart,
}: Props & { onRestart(): void }): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [host, setHost] = useState<WidgetHost>();
  const [{ declaration, description, frames, failure, hasStopped, slowedToHz, notice }, setState] = useState<HostState>(
    {},
  );
  const isPointing = useRef(false);

  useEffect(() => {
    const started = new WidgetHost(new WidgetThread(startWorker()), around);
    const element = canvas.current!;
    let isInView = false;
    const showVisibility = (): void => started.show({ isVisible: isInView && !document.hidden });
    const observers = [
      new ResizeObserver(([{ contentRect }]) => started.show({ width: contentRect.width, height: contentRect.height })),
      new IntersectionObserver((entries) => ((isInView = entries.at(-1)!.isIntersecting), showVisibility())),
    ];
    for (const observer of observers) observer.observe(element);
    document.addEventListener('visibilitychange', showVisibility);
    started.state.subscribe(() => setState(started.state.value));
    void started.start(url, element);
    setHost(started);
    onHost?.(started);
    return () => {
      for (const observer of observers) observer.disconnect();
      document.removeEventListener('visibilitychange', showVisibility);
      started.stop();
      onHost?.(undefined);
    };
  }, []);
  useEffect(() => host?.configure(cells, around), [host, cells, around]);

  const pointer = (type: PointerInput['type']) => (event: PointerEvent) => {
    // Moves are not queued up for a widget that is busy.
    if (!declaration || hasStopped || (type === 'move' && isPointing.current)) return;
    if (type === 'down') event.currentTarget.setPointerCapture(event.pointerId);
    isPointing.current = true;
    const input = { type, x: event.nativeEvent.offsetX, y: event.nativeEvent.offsetY, isPressed: event.buttons > 0 };
    void host!.thread
      .call('point', input)
      .catch((error) => host!.refuse(error))
      .then(() => (isPointing.current = false));
  };

  return (
    <div className="widget-view">
      <canvas
        ref={canvas}
        role="img"
        tabIndex={0}
        aria-label={[label || declaration?.name || 'Widget', description].filter(Boolean).join('. ')}
        data-frames={frames}
        onPointerDown={pointer('down')}
        onPointerMove={pointer('move')}
        onPointerUp={pointer('up')}
        onPointerLeave={pointer('leave')}
        onKeyDown={(event) => {
          if (event.key.startsWith('Arrow')) event.preventDefault();
          if (declaration && !hasStopped) host!.thread.call('press', event.key).catch((error) => host!.refuse(error));
        }}
      />
      {failure ? (
        <div className="widget-cover failed" role="alert">
          <p>{failure}</p>
          {hasStopped && (
            <button type="button" className="button" onClick={onRestart}>
              Restart
            </button>
          )}
        </div>
      ) : !frames ? (
        <div className="widget-cover">Loading…</div>
      ) : (
        (notice || slowedToHz) && (
          <p className="widget-notice" role="status">
            {notice ?? `Slow to draw, so held to ${Number(slowedToHz!.toPrecision(2))} Hz`}
          </p>
        )
      )}
    </div>
  );
}

/** One widget on its own thread. New code or a restart gets a new canvas, since one can be handed over only once. */
export function WidgetView(props: Props): ReactElement {
  const [starts, setStarts] = useState(0);
  return <Running key={`${props.url} ${starts}`} {...props} onRestart={() => setStarts(starts + 1)} />;
}
