import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { UsageError } from '../../lib/model/errors.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { roleFor, type Route } from './route.ts';

const components = { schemas: JSON.parse(readFileSync(assetPath('api-schemas.json'), 'utf8')) };
const ajv = new Ajv({ strict: false }).addSchema({ components }, 'api');
const isMediaType = (type: string): boolean => type.includes('/');

export function checkBody(type: string | undefined, body: unknown, given = ''): void {
  if (type && isMediaType(type) && given !== type) throw new UsageError(`Send the body as ${type}.`);
  if (!type || isMediaType(type)) return;
  const validate = ajv.getSchema(`api#/components/schemas/${type}`)!;
  if (validate(body)) return;
  const [{ instancePath, message, params }] = validate.errors!;
  const extra = params.additionalProperty ? ` such as "${String(params.additionalProperty).slice(0, 80)}"` : '';
  throw new UsageError(
    `The body${instancePath.slice(0, 200)} ${message}${extra}. Send JSON of the type ${type} in /api/openapi.json.`,
  );
}

function contentOf(type: string, mediaType = 'application/json'): object {
  return {
    content: isMediaType(type) ? { [type]: {} } : { [mediaType]: { schema: { $ref: `#/components/schemas/${type}` } } },
  };
}

function operationOf(route: Route): object {
  const { path, summary, query = {}, body, answer, lines, socket } = route;
  const [role, schema] = [roleFor(route), { type: 'string' }];
  return {
    summary,
    description: `Role: ${role}.${socket ? ' As a WebSocket, it sends each answer as a message.' : ''}`,
    ...(role === 'anyone' && { security: [] }),
    parameters: [
      ...Array.from(path.matchAll(/:(\w+)/g), ([, name]) => ({ name, in: 'path', required: true, schema })),
      ...Object.entries(query).map(([name, description]) => ({ name, in: 'query', description, schema })),
    ],
    ...(body && { requestBody: { required: true, ...contentOf(body) } }),
    responses: {
      200: { description: summary, ...contentOf(answer, lines && 'application/x-ndjson') },
      default: { description: 'A refusal', ...contentOf('Refusal') },
    },
  };
}

export function describeApi(routes: readonly Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes)
    (paths[route.path.replace(/:(\w+)/g, '{$1}')] ??= {})[route.method.toLowerCase()] = operationOf(route);
  return {
    openapi: '3.1.0',
    // The dialect in which the schemas are generated.
    jsonSchemaDialect: 'http://json-schema.org/draft-07/schema#',
    info: { title: 'Tapline', version: '1' },
    security: [{ token: [] }],
    paths,
    components: { ...components, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
