import { Store } from './store.ts';

export interface Route {
  page: string;
  name: string;
  query: URLSearchParams;
}

function readRoute(): Route {
  const [path, search] = location.hash.replace(/^#\/?/, '').split('?');
  const [page = '', name = ''] = path.split('/');
  return { page, name, query: new URLSearchParams(search) };
}

/** Changes when the user follows a link or goes back, and not when a page notes its own state. */
export const route = new Store(readRoute());
addEventListener('hashchange', () => route.set(readRoute()));

export function goTo(path: string): void {
  location.hash = `#/${path}`;
}

/** Keeps a page's state in the address. Undefined removes an entry. */
export function noteInAddress(entries: Record<string, string | undefined>): void {
  const { query } = readRoute();
  for (const [name, value] of Object.entries(entries)) {
    if (value === undefined) query.delete(name);
    else query.set(name, value);
  }
  const search = query.size > 0 ? `?${String(query).replaceAll('%3A', ':')}` : '';
  const hash = (location.hash.split('?')[0] || '#/') + search;
  if (hash !== location.hash) history.replaceState(null, '', hash);
}
