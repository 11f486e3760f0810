// A stand-in for Grafana's server: plugins' files, and the data source proxy as plugin.json's routes direct it.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import { build } from 'esbuild';

/** `sources` are data sources as they are provisioned, by uid. */
export async function startGrafana(sources) {
  const { routes } = JSON.parse(readFileSync('dist/grafana/tapline-datasource/plugin.json', 'utf8'));
  const { outputFiles } = await build({
    ...{ entryPoints: ['grafana/test/page.js'], bundle: true, write: false, outdir: 'unused', logLevel: 'error' },
    loader: { '.css': 'empty' },
    define: { 'process.env.NODE_ENV': '"production"', 'process.env': '{}', global: 'globalThis' },
  });

  function proxy(request, response, { jsonData, secureJsonData }, path) {
    const route = routes.find((each) => each.method === request.method && path.startsWith(each.path));
    if (!route) return response.writeHead(502).end();
    const values = { JsonData: jsonData, SecureJsonData: secureJsonData };
    const filled = (template) => template.replace(/\{\{ \.(\w+)\.(\w+) \}\}/g, (_, group, key) => values[group][key]);
    const { host: _host, origin: _origin, referer: _referer, cookie: _cookie, ...headers } = request.headers;
    for (const { name, content } of route.headers) headers[name] = filled(content);
    httpRequest(filled(route.url) + path.slice(route.path.length), { headers }, (answer) => {
      if (answer.statusCode === 401) return response.writeHead(400).end('Authentication to data source failed');
      answer.pipe(response.writeHead(answer.statusCode, { ...answer.headers, 'content-security-policy': 'sandbox' }));
    })
      .on('error', () => response.writeHead(502).end())
      .end();
  }

  const server = createServer((request, response) => {
    const [, isProxied, uid, path] = /^\/api\/datasources\/(proxy\/)?uid\/(\w+)\/?(.*)/.exec(request.url) ?? [];
    const send = (type, body) => response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(body);
    const file = request.url.replace(/^\/public\/plugins\//, 'dist/grafana/');
    if (isProxied) proxy(request, response, sources[uid], path);
    else if (uid) send('application/json', JSON.stringify({ ...sources[uid], secureJsonData: undefined }));
    else if (file.startsWith('dist/') && existsSync(file)) send('text/javascript', readFileSync(file));
    else if (request.url === '/page.js') send('text/javascript', outputFiles[0].contents);
    else if (request.url.endsWith('.svg')) send('image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg"/>');
    else
      send(
        'text/html',
        '<!doctype html><style>* { box-sizing: border-box }</style><body style="background: gray"><script>grafanaBootData = { settings: {}, user: {} }</script><script src="/page.js"></script>',
      );
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}
