// A stand-in for Grafana's page: the real SDK, and SystemJS with its AMD extra, as Grafana loads plugins.
import * as data from '@grafana/data';
import * as runtime from '@grafana/runtime';
import * as ui from '@grafana/ui';
import * as react from 'react';
import * as reactDom from 'react-dom';
import { createRoot } from 'react-dom/client';
import * as jsx from 'react/jsx-runtime';
import * as rxjs from 'rxjs';
import 'systemjs/dist/system.js';
import 'systemjs/dist/extras/amd.js';

const { System, document } = globalThis;
const shared = {
  ...{ '@grafana/data': data, '@grafana/runtime': runtime, '@grafana/ui': ui },
  ...{ react, 'react-dom': reactDom, 'react/jsx-runtime': jsx, rxjs },
};
System.addImportMap({ imports: Object.fromEntries(Object.keys(shared).map((name) => [name, `package:${name}`])) });
for (const [name, module] of Object.entries(shared)) System.set(`package:${name}`, module);

const variables = {};
const replace = (text, _, format = String) =>
  text.replace(/\$(\w+)/g, (whole, name) => (name in variables ? format(variables[name]) : whole));
runtime.setTemplateSrv({ replace, getVariables: () => Object.keys(variables).map((name) => ({ name })) });

async function request({ url }) {
  const response = await fetch(url);
  const text = await response.text();
  const answer = {
    status: response.status,
    data: text.startsWith('{') || text.startsWith('[') ? JSON.parse(text) : { message: text },
  };
  return response.ok ? answer : Promise.reject(answer);
}
runtime.setBackendSrv({ fetch: (options) => rxjs.defer(() => request(options)) });

const load = async (id) => (await System.import(`/public/plugins/${id}/module.js`)).plugin;

async function dataSource(uid = 'tapline') {
  const settings = await (await fetch(`/api/datasources/uid/${uid}`)).json();
  return new (await load('tapline-datasource')).DataSourceClass({
    ...settings,
    url: `/api/datasources/proxy/uid/${uid}`,
  });
}

function requestOf(targets, { from = 'now-5m', to = 'now', pixels = 500 } = {}) {
  const range = data.rangeUtil.convertRawToRange({ from, to });
  return {
    requestId: 'test',
    targets: targets.map((target) => ({ refId: 'A', ...target })),
    range,
    maxDataPoints: pixels,
    scopedVars: {},
  };
}

const query = async (targets, range, uid) =>
  rxjs.firstValueFrom((await dataSource(uid)).query(requestOf(targets, range)));

function render(Component, props, mode = 'dark') {
  const theme = data.createTheme({ colors: { mode } });
  const element = document.body.appendChild(document.createElement('div'));
  Object.assign(element.style, {
    display: 'inline-block',
    margin: '6px',
    font: '14px sans-serif',
    verticalAlign: 'top',
  });
  Object.assign(element.style, { background: theme.colors.background.primary, color: theme.colors.text.primary });
  const root = createRoot(element);
  const draw = (now) =>
    root.render(jsx.jsx(data.ThemeContext.Provider, { value: theme, children: jsx.jsx(Component, now) }));
  draw(props);
  return draw;
}

/** Draws one of Tapline's panels as a dashboard describes it. */
async function showPanel({ type, targets, options, gridPos }, mode) {
  const [{ panel }, { data: series }] = await Promise.all([load(type), query(targets)]);
  const size = { width: 56 * gridPos.w, height: 34 * gridPos.h };
  render(
    panel,
    {
      data: { series },
      timeRange: requestOf([], { from: 'now-10s' }).range,
      options,
      replaceVariables: replace,
      ...size,
    },
    mode,
  );
}

Object.assign(globalThis, {
  grafana: { data, rxjs, variables, load, dataSource, requestOf, query, render, showPanel },
});
