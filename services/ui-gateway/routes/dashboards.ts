import type { DashboardList, DashboardSave, StoredDashboard } from '../../../lib/model/api.ts';
import type { Dashboard } from '../../../lib/model/dashboard.ts';
import { readDocuments, writeDocument } from '../documents.ts';
import { route } from '../route.ts';
import { listWidgets, readWidget } from '../widgets.ts';

export const DASHBOARD_ROUTES = [
  route({
    method: 'GET',
    path: '/api/dashboards',
    summary: 'Dashboards',
    answer: 'DashboardList',
    json: async (call): Promise<DashboardList> =>
      Array.from(await readDocuments<Dashboard>(call, 'dashboard'), ([name, { content, revision }]) => ({
        name,
        revision,
        dashboard: content,
      })),
  }),
  route<never, DashboardSave>({
    method: 'PUT',
    path: '/api/dashboards/:dashboard',
    summary: 'Saves one, unless someone else has since that revision',
    body: 'DashboardSave',
    answer: 'StoredDashboard',
    async json(call): Promise<StoredDashboard> {
      const [name, { dashboard, revision }] = [call.names.dashboard, call.body];
      return { name, dashboard, revision: await writeDocument(call, 'dashboard', name, dashboard, revision) };
    },
  }),
  route({
    method: 'DELETE',
    path: '/api/dashboards/:dashboard',
    summary: 'Removes one',
    query: { revision: 'Refuses if it has been saved since this' },
    answer: 'Done',
    json: async (call) =>
      void (await writeDocument(call, 'dashboard', call.names.dashboard, undefined, call.given.integer('revision', 0))),
  }),
  route({
    method: 'GET',
    path: '/api/widgets',
    summary: 'The built-in widgets, and those in the plugins folder',
    answer: 'WidgetList',
    json: ({ plugins }) => listWidgets(plugins),
  }),
  route({
    method: 'GET',
    path: '/api/widgets/:widget',
    summary: "A widget's code",
    query: { stamp: 'Makes the address new when the file is' },
    answer: 'text/javascript; charset=utf-8',
    async *bytes({ plugins, names }) {
      yield readWidget(plugins, names.widget);
    },
  }),
];
