import { type ReactElement, useMemo } from 'react';
import type { WidgetList } from '../../../lib/model/api.ts';
import type { PlacedWidget } from '../../../lib/model/dashboard.ts';
import { Problem } from '../ui/Notice.tsx';
import type { Surroundings, WidgetHost } from './host.ts';
import { startWorker, urlOf } from './in-page.ts';
import { WidgetView } from './WidgetView.tsx';

interface Props {
  widget: Pick<PlacedWidget, 'type' | 'title' | 'cells' | 'unified'>;
  /** Undefined while they are not known. */
  files?: WidgetList;
  around: Surroundings;
  onHost?(host: WidgetHost | undefined): void;
}

/** A widget by its type, or why it cannot be shown. */
export function PlacedView({
  widget: { type, title, cells, unified },
  files,
  around,
  onHost,
}: Props): ReactElement | undefined {
  const shown = useMemo(
    () => (unified ? cells.map((cell) => ({ ...cell, properties: cells[0].properties })) : cells),
    [cells, unified],
  );
  const file = files?.find(({ name }) => name === type);
  if (file && !file.problem)
    return <WidgetView url={urlOf(file)} label={title} cells={shown} {...{ around, startWorker, onHost }} />;
  return (
    files && (
      <Problem>
        {file
          ? `The widget ${type} is skipped. ${file.problem}`
          : `The widget ${type} is not in the plugins folder. Its place and properties are kept.`}
      </Problem>
    )
  );
}
