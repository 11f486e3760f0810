import { type ReactElement, useEffect, useState } from 'react';
import type { WidgetFile } from '../../../lib/model/api.ts';
import type { PlacedWidget } from '../../../lib/model/dashboard.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { Dialog } from '../ui/Dialog.tsx';
import { startWorker, urlOf } from '../widgets/in-page.ts';
import type { Declaration } from '../widgets/protocol.ts';
import { WidgetThread } from '../widgets/thread.ts';
import { freePlace } from './layout.ts';

interface Props {
  files: WidgetFile[];
  others: PlacedWidget[];
  onPick(widget: PlacedWidget): void;
  onClose(): void;
}

/** Each is loaded in a thread of its own, so that a broken one holds up no other. */
function Offer({ file, onPick }: { file: WidgetFile; onPick(declaration: Declaration): void }): ReactElement {
  const [loaded, setLoaded] = useState<Declaration | string>();
  useEffect(() => {
    if (file.problem) return setLoaded(file.problem);
    const thread = new WidgetThread(startWorker());
    void thread
      .call('load', urlOf(file))
      .catch(messageOf)
      .then(setLoaded)
      .then(() => thread.end());
    return () => thread.end();
  }, []);
  if (typeof loaded !== 'object')
    return (
      <div className="card tile">
        <strong>{file.name}</strong>
        {loaded ? <span className="bad">Skipped. {loaded}</span> : <small>Loading…</small>}
      </div>
    );
  return (
    <button type="button" className="card tile" onClick={() => onPick(loaded)}>
      <strong>{loaded.name}</strong>
      <span>{loaded.description}</span>
      {!file.built_in && <small>{[loaded.vendor, loaded.version, loaded.copyright].filter(Boolean).join(' · ')}</small>}
    </button>
  );
}

export function WidgetCatalog({ files, others, onPick, onClose }: Props): ReactElement {
  function place(type: string, { name, size, unifiedProperties }: Declaration): void {
    const id = crypto.getRandomValues(new Uint32Array(2)).join('-');
    onPick({
      id,
      type,
      title: name,
      ...freePlace(others, size),
      unified: unifiedProperties,
      cells: [{ inputs: {}, properties: {} }],
    });
    onClose();
  }
  return (
    <Dialog title="Add a widget" isWide onClose={onClose}>
      <div className="tiles">
        {files.map((file) => (
          <Offer key={urlOf(file)} file={file} onPick={(declaration) => place(file.name, declaration)} />
        ))}
      </div>
    </Dialog>
  );
}
