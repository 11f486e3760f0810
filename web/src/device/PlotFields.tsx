import { type ReactElement, useState } from 'react';
import type { Options } from '../../../lib/model/form.ts';
import { FormView, textField } from '../form/FormView.tsx';
import { Button } from '../ui/Button.tsx';

const PREFIX = 'plot.';

/** A decoder's `plot.TITLE` options. An emptied one is removed. */
export function PlotFields({
  options,
  onChange,
}: {
  options: Options;
  onChange(id: string, text: string | undefined): void;
}): ReactElement {
  const [title, setTitle] = useState('');
  const fields = Object.keys(options).flatMap((id) =>
    id.startsWith(PREFIX) ? textField(id, id.slice(PREFIX.length)) : [],
  );
  const [isOpen] = useState(fields.length > 0);
  return (
    <details open={isOpen}>
      <summary>Plot a field</summary>
      <FormView form={{ pages: [fields] }} options={options} onChange={onChange} />
      <div className="field">
        <label htmlFor="plot-title">Title of a new plot</label>
        <div className="control">
          <input id="plot-title" type="text" value={title} onChange={({ target }) => setTitle(target.value)} />
          <Button
            icon="add"
            label="Add the plot"
            disabled={!title.trim()}
            onClick={() => (onChange(PREFIX + title.trim(), ''), setTitle(''))}
          />
        </div>
        <small>
          Each is TYPE.FIELD and more, such as <code>frame.data,id=0x101,length=16,unit=rpm</code> or{' '}
          <code>message.text,after=vbat</code>.
        </small>
      </div>
    </details>
  );
}
