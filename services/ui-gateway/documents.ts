import { TaplineError } from '../../lib/model/errors.ts';
import type { Backend } from './backend.ts';

const VERSION = 1;

export type DocumentKind = 'dashboard' | 'looks' | 'added';

/** By name; with `name`, only that one. */
export async function readDocuments<Content>(
  { settings }: Backend,
  kind: DocumentKind,
  name = '',
): Promise<Map<string, { content: Content; revision: number }>> {
  const { documents } = await settings.listDocuments({ prefix: name ? `${kind}/${name}` : kind });
  return new Map(
    documents.map(({ path, json, revision }) => {
      const content = JSON.parse(json);
      if (content.version > VERSION) throw new TaplineError(`${path} was saved by a newer Tapline. Upgrade this one.`);
      return [path.split('/')[1], { content, revision }];
    }),
  );
}

/** Without content it is removed. Returns its new revision. */
export async function writeDocument(
  { settings }: Backend,
  kind: DocumentKind,
  name: string,
  content?: object,
  expectedRevision?: number,
): Promise<number> {
  const json = content ? JSON.stringify({ ...content, version: VERSION }) : '';
  return (await settings.putDocument({ path: `${kind}/${name}`, json, expectedRevision, origin: 'http' })).revision;
}
