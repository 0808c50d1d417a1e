/** `/lift` in OpenAPI. */
import { RECORD_SETTINGS, STREAM_SETTINGS } from '../../settings/stream.ts';
import { type Paths, problem } from './parts.ts';

const TEXT = { type: 'string' };
const COUNT = { type: 'integer' };

function listOf(items: object): object {
  return { type: 'array', items };
}

function objectOf(required: Record<string, object>, optional: Record<string, object> = {}): object {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

const SETTINGS = STREAM_SETTINGS.filter(([key]) => RECORD_SETTINGS.includes(key)).map(([key, { kind, help }]) => [
  key,
  { ...kind.schema, description: help },
]);
const QUESTION = objectOf(
  { sample: { ...TEXT, description: 'CSV with its header, JSON or XML.' } },
  {
    mapping: { ...TEXT, description: 'RML or YARRRML. With none, the default mapping applies.' },
    suggest: { type: 'boolean', description: 'Also write a first mapping for the sample.' },
    ...Object.fromEntries(SETTINGS),
  },
);
const PREVIEW = objectOf(
  {
    format: { enum: ['csv', 'json', 'xml'] },
    accepted: COUNT,
    rejected: COUNT,
    elements: listOf(objectOf({ time: TEXT, triples: listOf(listOf(TEXT)) })),
    truncated: { type: 'boolean' },
    rejects: listOf(objectOf({ reason: TEXT, text: TEXT, line: COUNT })),
    warnings: listOf(objectOf({ reason: TEXT }, { line: COUNT, column: COUNT })),
  },
  { suggestion: objectOf({ mapping: TEXT }, { time: TEXT }) },
);

export const PATHS: Paths = {
  '/lift': {
    post: {
      summary: 'Lift a sample as a pushed stream would, and keep nothing',
      requestBody: { required: true, content: { 'application/json': { schema: QUESTION } } },
      responses: {
        200: { description: 'The elements and rejects', content: { 'application/json': { schema: PREVIEW } } },
        400: problem('The request or the mapping is wrong'),
        403: problem('The mapping joins with a table that is not allowed, or that needs a write token'),
        413: problem('The body is larger than 1 MB'),
        503: problem('It took too much time or memory, or too many requests are waiting'),
      },
    },
  },
};
