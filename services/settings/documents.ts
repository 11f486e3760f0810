import { ConflictError, LimitError, NotFoundError, UsageError } from '../../lib/model/errors.ts';
import type { PutDocumentRequest, PutDocumentResponse } from '../../proto/generated/tapline/v1/settings.ts';
import type { Draft } from './draft.ts';

const MAX_DOCUMENT_BYTES = 256 << 10;
const MAX_TOTAL_BYTES = 32 << 20;

export function putDocument(draft: Draft, { path, json, expectedRevision }: PutDocumentRequest): PutDocumentResponse {
  if (!/^(dashboard|looks|added)\/[\w-]{1,64}$/.test(path))
    throw new UsageError(`${path} cannot be a document's path.`);
  const stored = draft.storedDocuments.get(path);
  const revision = stored?.json ? stored.revision : 0;
  if (json === '' && revision === 0) throw new NotFoundError(`There is no ${path}.`);
  if (expectedRevision !== undefined && expectedRevision !== revision) {
    const what =
      expectedRevision === 0
        ? 'exists already'
        : `was ${revision === 0 ? 'removed' : 'changed'} by someone else meanwhile`;
    throw new ConflictError(`${path} ${what}. Load it again, or save yours under another name.`);
  }
  if (Buffer.byteLength(json) > MAX_DOCUMENT_BYTES) throw new LimitError(`${path} is larger than the limit of 256 KB.`);
  const total = [...draft.storedDocuments.values()].reduce((sum, other) => sum + other.json.length, 0);
  if (json.length > (stored?.json.length ?? 0) && total > MAX_TOTAL_BYTES)
    throw new LimitError('Dashboards and the like may take 32 MB together. Remove some.');
  draft.putDocument(path, json);
  return { revision: draft.revision };
}
