import { type KeyboardEvent, type PointerEvent, type ReactElement, useRef } from 'react';
import type { WidgetList } from '../../../lib/model/api.ts';
import { GRID_COLUMNS, type PlacedWidget } from '../../../lib/model/dashboard.ts';
import type { Surroundings, WidgetHost } from '../widgets/host.ts';
import { PlacedView } from '../widgets/PlacedView.tsx';
import { moved } from './layout.ts';

const ROW_PIXELS = 48;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

interface Props {
  widgets: PlacedWidget[];
  files?: WidgetList;
  around: Surroundings;
  isEditing: boolean;
  selectedId?: string;
  onSelect(id: string): void;
  onLayout(widgets: PlacedWidget[]): void;
  onHost(id: string, host: WidgetHost | undefined): void;
}

function stepped(widget: PlacedWidget, resizes: boolean, across: number, down: number): PlacedWidget {
  const { x, y, width, height } = widget;
  return resizes
    ? { ...widget, width: Math.min(GRID_COLUMNS - x, width + across), height: height + down }
    : { ...widget, x: x + across, y: y + down };
}

export function Grid({
  widgets,
  files,
  around,
  isEditing,
  selectedId,
  onSelect,
  onLayout,
  onHost,
}: Props): ReactElement {
  const grid = useRef<HTMLDivElement>(null);

  /** Each step starts from the layout as it was, so that what was pushed aside comes back. */
  function drag(start: PointerEvent<HTMLElement>, widget: PlacedWidget): void {
    const { currentTarget: handle, clientX, clientY } = start;
    const resizes = (start.target as HTMLElement).className === 'grip';
    const columnPixels = grid.current!.clientWidth / GRID_COLUMNS;
    handle.setPointerCapture(start.pointerId);
    handle.onpointermove = (event) =>
      onLayout(
        moved(
          widgets,
          stepped(
            widget,
            resizes,
            Math.round((event.clientX - clientX) / columnPixels),
            Math.round((event.clientY - clientY) / ROW_PIXELS),
          ),
        ),
      );
    handle.onlostpointercapture = () => (handle.onpointermove = null);
    onSelect(widget.id);
  }

  function nudge(event: KeyboardEvent, widget: PlacedWidget): void {
    if (!Object.hasOwn(ARROWS, event.key)) return;
    event.preventDefault();
    onLayout(moved(widgets, stepped(widget, event.shiftKey, ...ARROWS[event.key])));
  }

  return (
    <div className="grid-scroller">
      {widgets.length === 0 && (
        <p className="empty">This dashboard is empty. {isEditing ? 'Add a widget.' : 'Edit it to add widgets.'}</p>
      )}
      <div ref={grid} className="grid" style={{ gridAutoRows: ROW_PIXELS }}>
        {widgets.map((widget) => {
          const { id, x, y, width, height, title, type } = widget;
          return (
            <section
              key={id}
              className="card widget"
              style={{ gridArea: `${y + 1} / ${x + 1} / span ${height} / span ${width}` }}
            >
              {title && <h2 className="clipped">{title}</h2>}
              <PlacedView widget={widget} files={files} around={around} onHost={(host) => onHost(id, host)} />
              {isEditing && (
                <button
                  type="button"
                  className="handle"
                  aria-label={`Select ${title || type}. Arrows move it, and with Shift resize it.`}
                  aria-pressed={id === selectedId}
                  onClick={() => onSelect(id)}
                  onPointerDown={(event) => drag(event, widget)}
                  onKeyDown={(event) => nudge(event, widget)}
                >
                  <span className="grip" />
                </button>
              )}
            </section>
          );
        })}
      </div>
    </div>
  );
}
