import { type ReactElement, type ReactNode, useId, useState } from 'react';
import { fieldsOf, type Form, type FormNode, type Options } from '../../../lib/model/form.ts';
import { optionOf } from '../../../lib/model/form-values.ts';
import { Button } from '../ui/Button.tsx';
import { Problem } from '../ui/Notice.tsx';
import { Control, type FormHelpers, lenientValue, type ShownField } from './Control.tsx';

interface Props extends FormHelpers {
  form: Form;
  options: Options;
  /** The validator's message. It goes under the field that it names, or else under the form. */
  problem?: string;
  /** Shown after a field's control. */
  extraOf?(field: ShownField): ReactNode;
  onChange(id: string, text: string | undefined): void;
  onButton?(id: string): void;
}

/** The field that a message is about, and the message with that field's caption in place of its id. */
function place(problem: string | undefined, nodes: FormNode[]): { id?: string; text?: string } {
  for (const field of problem ? fieldsOf({ pages: [nodes] }) : []) {
    if (field.kind === 'hidden') continue;
    const { id, caption } = field;
    if (problem!.startsWith(`${id} `))
      return { id, text: (caption.length < 30 ? caption : 'This') + problem!.slice(id.length) };
    if (problem!.includes(`Add :${id}=CHANNEL`)) return { id, text: 'Choose a channel.' };
  }
  return { text: problem };
}

/** Draws any form: a script's, a kernel's, a rule's or a widget's. */
export function FormView({ form, options, problem, extraOf, onChange, onButton, ...helpers }: Props): ReactElement {
  const [wanted, setPage] = useState(0);
  const [page, prefix] = [Math.min(wanted, form.pages.length - 1), useId()];
  const nodes = form.pages[page] ?? [];
  const placed = place(problem, nodes);

  function drawField(field: ShownField): ReactElement {
    const [id, isWrong, text] = [
      prefix + encodeURIComponent(field.id),
      placed.id === field.id,
      optionOf(options, field.id),
    ];
    const attributes = { id, 'aria-invalid': isWrong, 'aria-describedby': isWrong ? `${id}-problem` : undefined };
    return (
      <div key={`field ${field.id}`}>
        <div className="field">
          <label htmlFor={id}>{field.caption || field.id}</label>
          <div className="control">
            <Control
              {...helpers}
              field={field}
              text={text}
              attributes={attributes}
              onChange={(typed) => onChange(field.id, typed)}
            />
            {extraOf?.(field)}
          </div>
          {isWrong && <Problem id={`${id}-problem`}>{placed.text}</Problem>}
        </div>
        {field.kind === 'containers' && (
          <div className="nested">{field.containers[Number(lenientValue(field, text))]?.children.map(draw)}</div>
        )}
      </div>
    );
  }

  function draw(node: FormNode, index: number): ReactNode {
    switch (node.kind) {
      case 'hidden':
        return null;
      case 'separator':
        return node.title ? <h3 key={index}>{node.title}</h3> : <hr key={index} />;
      case 'label':
        return (
          <div key={index} className="form-label">
            <span>{node.text}</span>
            {node.buttons?.map(({ id, caption }) => (
              <Button key={id} onClick={() => onButton?.(id)}>
                {caption}
              </Button>
            ))}
          </div>
        );
      case 'tab':
        return (
          <details key={index} open={node.expanded || place(problem, node.children).id !== undefined || undefined}>
            <summary>{node.caption}</summary>
            {node.children.map(draw)}
          </details>
        );
      default:
        return drawField(node);
    }
  }

  return (
    <div className="form">
      {nodes.map(draw)}
      {form.pages.length > 1 && (
        <div className="row wizard">
          <Button icon="back" disabled={page === 0} onClick={() => setPage(page - 1)}>
            Back
          </Button>
          <span className="muted">
            Step {page + 1} of {form.pages.length}
          </span>
          <Button icon="forward" disabled={page === form.pages.length - 1} onClick={() => setPage(page + 1)}>
            Next
          </Button>
        </div>
      )}
      {placed.id === undefined && <Problem>{placed.text}</Problem>}
    </div>
  );
}

export const textField = (id: string, caption: string, initial = ''): ShownField => ({
  kind: 'text',
  id,
  caption,
  default: initial,
});

/** The options with one changed. Undefined takes it away. */
export function withOption(options: Options, id: string, text: string | undefined): Options {
  const { [id]: _old, ...others } = options;
  return text === undefined ? others : { ...options, [id]: text };
}
