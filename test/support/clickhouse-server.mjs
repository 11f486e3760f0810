// ClickHouse's HTTP interface in front of the embedded engine, for want of a server: node clickhouse-server.mjs FOLDER USER:PASSWORD
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import chdb from 'chdb';

const [folder, login] = process.argv.slice(2);
const session = new chdb.Session(folder);
const quoted = (text) => `'${text.replace(/[\\']/g, '\\$&')}'`;
let queue = Promise.resolve();

async function answer(search, body) {
  const parameters = [...search].filter(([name]) => /^param_\w+$/.test(name));
  const preamble = parameters.map(([name, value]) => `SET ${name} = ${quoted(value)};`).join('');
  if (!search.has('query')) return (await session.queryAsync(preamble + body)).bytes();
  // With the query in the URL, the body is its data.
  const path = join(folder, 'body');
  writeFileSync(path, body);
  return (
    await session.queryAsync(search.get('query').replace(' SETTINGS', ` FROM INFILE ${quoted(path)} SETTINGS`))
  ).bytes();
}

const server = createServer(async (request, response) => {
  const body = await buffer(request).catch(() => undefined);
  if (!body || request.headers.authorization !== `Basic ${btoa(login)}`)
    return response.writeHead(403).end('Code: 516. DB::Exception: Authentication failed. (AUTHENTICATION_FAILED)');
  queue = queue
    .then(() => answer(new URL(request.url, 'http://localhost').searchParams, body))
    .then(
      (bytes) => response.end(bytes),
      ({ message }) => response.writeHead(500).end(message),
    );
});
server.listen(0, '127.0.0.1', () => console.log(`http://${login}@127.0.0.1:${server.address().port}`));
