import { type ColumnType, parseType } from '../../engines/duckdb/column-type.js';
import type { Column } from '../../spec/source-request.js';
import type { Schemas } from '../features.js';
import { isFloat, isInteger, scaleOf } from '../values.js';
import { MOST_ROWS } from './body.js';

/** The server's routes in OpenAPI 3.1, with the columns of this spec. */
export function openApi({ asked, answer, events, named }: Schemas, needsToken: boolean): object {
  const rows = (...kinds: readonly (readonly Column[])[]): object => ({
    type: 'array',
    maxItems: MOST_ROWS,
    items: { anyOf: kinds.map((columns) => ({ ...rowOf(columns), additionalProperties: false })) },
  });
  const error = objectOf({ error: objectOf({ code: { type: 'string' }, message: { type: 'string' } }) });
  const get = (summary: string, content: object, more: object = {}): object => ({
    get: { summary, responses: { 200: { description: summary, content } }, ...more },
  });
  const post = (summary: string, takes: Record<string, object>, gives: Record<string, object>): object => ({
    post: {
      summary,
      requestBody: {
        required: true,
        content: json({ ...objectOf(takes), required: ['rows'], additionalProperties: false }),
      },
      responses: {
        200: { description: 'The call was taken whole.', content: json(objectOf(gives)) },
        default: { description: 'Nothing was changed.', content: json(error) },
      },
    },
  });
  return {
    openapi: '3.1.0',
    info: { title: 'Windrow live features', version: '1' },
    ...(needsToken && {
      security: [{ token: [] }],
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    }),
    paths: {
      '/features': post(
        'The features of each row',
        { rows: rows(asked), add: { type: 'boolean' } },
        { rows: { type: 'array', items: { ...rowOf(answer), type: ['object', 'null'] } } },
      ),
      '/events': post(
        'Adds events, or the rows of a feature set or a lookup',
        {
          rows: rows(...new Set([events, ...named.values()])),
          ...(named.size > 0 && { to: { enum: [...named.keys()] } }),
        },
        { added: { type: 'integer' }, duplicates: { type: 'integer' } },
      ),
      '/catalog': get('A record for each feature', json({ type: 'array', items: { type: 'object' } })),
      '/health': get('The server is ready', json({ type: 'object' }), { security: [] }),
      '/metrics': get('Metrics for Prometheus', { 'text/plain': { schema: { type: 'string' } } }),
      '/openapi.json': get('This document', json({ type: 'object' })),
    },
  };
}

function json(schema: object): object {
  return { 'application/json': { schema } };
}

function objectOf(properties: Record<string, object>): object {
  return { type: 'object', properties };
}

function rowOf(columns: readonly Column[]): object {
  return objectOf(
    Object.fromEntries(columns.map(({ name, type }) => [name, { ...schemaOf(parseType(type)), description: type }])),
  );
}

function schemaOf(type: ColumnType): object {
  switch (type.kind) {
    case 'list':
      return { type: ['array', 'null'], items: schemaOf(type.item) };
    case 'map':
      return { type: ['object', 'null'], additionalProperties: schemaOf(type.value) };
    case 'struct':
      return {
        type: ['object', 'null'],
        properties: Object.fromEntries(type.fields.map((one) => [one.name, schemaOf(one.type)])),
      };
    case 'scalar': {
      if (isFloat(type)) return { anyOf: [{ type: ['number', 'null'] }, { enum: ['NaN', 'Infinity', '-Infinity'] }] };
      const numeric = isInteger(type) ? 'integer' : scaleOf(type) === undefined ? undefined : 'number';
      return { type: [numeric ?? (type.name === 'BOOLEAN' ? 'boolean' : 'string'), 'null'] };
    }
  }
}
