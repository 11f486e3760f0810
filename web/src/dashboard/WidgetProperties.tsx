import { type ReactElement, useEffect, useRef, useState, useSyncExternalStore } from 'react';
import type { DeviceList } from '../../../lib/model/api.ts';
import type { Cell, PlacedWidget } from '../../../lib/model/dashboard.ts';
import type { FormNode } from '../../../lib/model/form.ts';
import type { Edit, Edited } from '../../../lib/widgets/runtime/properties.ts';
import { FormView, textField } from '../form/FormView.tsx';
import { Button } from '../ui/Button.tsx';
import type { WidgetHost } from '../widgets/host.ts';
import { ChannelPicker } from './ChannelPicker.tsx';

const MAX_CELLS = 16;

interface Props {
  widget: PlacedWidget;
  host?: WidgetHost;
  device: string;
  devices: DeviceList;
  /** Undefined removes it. */
  onChange(change: (old: PlacedWidget) => PlacedWidget | undefined): void;
  onClose(): void;
}

/** The widget's own thread draws up the form and judges each change, since the handlers are its code. */
function PropertyForm({
  host,
  cell,
  onChange,
}: {
  host: WidgetHost;
  cell: Cell;
  onChange(properties: Cell['properties']): void;
}): ReactElement | undefined {
  const [edited, setEdited] = useState<Edited>();
  const [typed, setTyped] = useState<Record<string, string>>({});
  // A value is judged against those from before the typing began, or "150" would push a limit along as "1" and "15".
  const base = useRef({ id: '', properties: cell.properties });
  function ask(edit: Edit, id = ''): void {
    if (!id || base.current.id !== id) base.current = { id, properties: cell.properties };
    host.thread.call('edit', base.current.properties, edit).then(
      (answer) => {
        setEdited(answer);
        if (!answer.problem && (id || 'button' in edit)) onChange(answer.values);
      },
      (error) => host.refuse(error),
    );
  }
  useEffect(() => ask({ typed: {} }), [host]);
  return (
    edited && (
      <FormView
        form={edited.form}
        options={typed}
        problem={edited.problem}
        onChange={(id, text = '') => (setTyped({ [id]: text }), ask({ typed: { [id]: text } }, id))}
        onButton={(button) => (setTyped({}), ask({ button }))}
      />
    )
  );
}

export function WidgetProperties({ widget, host, device, devices, onChange, onClose }: Props): ReactElement {
  const declaration = useSyncExternalStore(
    host?.state.subscribe ?? (() => () => {}),
    () => host?.state.value.declaration,
  );
  const [wanted, setIndex] = useState(0);
  const [picking, setPicking] = useState<string>();
  const { cells, unified, title = '' } = widget;
  const index = Math.min(wanted, cells.length - 1);
  const { inputs } = cells[index];
  const owner = unified ? 0 : index;
  const changeCell = (at: number, changes: Partial<Cell>): void =>
    onChange((old) => ({ ...old, cells: old.cells.with(at, { ...old.cells[at], ...changes }) }));
  const setInputs = (slot: string, keys: string[]): void => changeCell(index, { inputs: { ...inputs, [slot]: keys } });
  const setCells = (next: Cell[]): void =>
    onChange((old) => ({
      ...old,
      cells: next,
      width:
        declaration?.addingCell === 'extends' ? Math.round((old.width * next.length) / old.cells.length) : old.width,
    }));
  const general: FormNode[] = [textField('title', 'Heading', title)];
  if (declaration?.unifiedProperties && cells.length > 1)
    general.push({ kind: 'checkbox', id: 'unified', caption: 'Unified properties', default: Boolean(unified) });
  // Cells that stop sharing their properties start from those that they showed.
  const shared = (old: PlacedWidget): Cell[] =>
    old.cells.map((cell) => ({ ...cell, properties: old.cells[0].properties }));

  return (
    <>
      <div className="row">
        <h2 className="grow clipped">{declaration?.name ?? widget.type}</h2>
        <Button icon="close" label="Close the properties" onClick={onClose} />
      </div>
      <FormView
        form={{ pages: [general] }}
        options={{}}
        onChange={(id, text) =>
          onChange((old) =>
            id === 'title' ? { ...old, title: text } : { ...old, unified: text === 'yes', cells: shared(old) },
          )
        }
      />
      <div className="row wrapping">
        <span className="grow">Cells</span>
        {cells.map((_, at) => (
          <button
            key={at}
            type="button"
            className="tag"
            aria-label={`Cell ${at + 1}`}
            aria-pressed={at === index}
            onClick={() => setIndex(at)}
          >
            {at + 1}
          </button>
        ))}
        <Button
          icon="add"
          label="Add a cell"
          disabled={cells.length >= MAX_CELLS}
          onClick={() => (
            setCells([...cells, { inputs: {}, properties: cells[owner].properties }]),
            setIndex(cells.length)
          )}
        />
        <Button
          icon="minus"
          label="Remove this cell"
          disabled={cells.length === 1}
          onClick={() => setCells((unified ? shared(widget) : cells).toSpliced(index, 1))}
        />
      </div>
      {host &&
        declaration?.slots.map(({ id, caption, max = declaration.maxChannels }) => {
          const keys = inputs[id] ?? [];
          const isFull = keys.length >= max || Object.values(inputs).flat().length >= declaration.maxChannels;
          return (
            <div key={id} className="slot">
              <div className="row">
                <strong className="grow">{caption}</strong>
                <Button disabled={isFull && max > 1} aria-label={`Choose ${caption}`} onClick={() => setPicking(id)}>
                  Choose…
                </Button>
              </div>
              {keys.map((key) => (
                <div key={key} className="row">
                  <span className="grow clipped muted" title={key}>
                    {key}
                  </span>
                  <Button
                    icon="close"
                    label={`Remove ${key}`}
                    onClick={() =>
                      setInputs(
                        id,
                        keys.filter((other) => other !== key),
                      )
                    }
                  />
                </div>
              ))}
              {picking === id && (
                <ChannelPicker
                  {...{ host, device, devices }}
                  slot={id}
                  onPick={(key) => setInputs(id, max === 1 ? [key] : [...new Set([...keys, key])])}
                  onClose={() => setPicking(undefined)}
                />
              )}
            </div>
          );
        })}
      {host && declaration && (
        <PropertyForm
          key={`${owner} ${cells.length}`}
          host={host}
          cell={cells[owner]}
          onChange={(properties) => changeCell(owner, { properties })}
        />
      )}
      <Button onClick={() => onChange(() => undefined)}>Remove widget</Button>
    </>
  );
}
