/** The management routes and the push, in OpenAPI. */
import { EDGE_KEYS, pipelineJsonSchema } from '../../pipeline/schema.ts';
import { NAME_PARAMETER, type Paths, problem } from './parts.ts';

interface Schema {
  readonly properties: Record<string, Schema>;
  readonly additionalProperties: Schema;
  readonly description?: string;
}

const TEXT = { type: 'string' };
const COUNT = { type: 'integer' };
const TRUTH = { type: 'boolean' };
const listOf = (items: object): object => ({ type: 'array', items });
const objectOf = (properties: object): object => ({ type: 'object', properties });
const json = (description: string, schema: object): object => ({
  description,
  content: { 'application/json': { schema } },
});

const requestKeys = ({ additionalProperties }: Schema): Schema['properties'] =>
  Object.fromEntries(Object.entries(additionalProperties.properties).filter(([key]) => !EDGE_KEYS.includes(key)));

const { streams, queries } = (pipelineJsonSchema() as Schema).properties;
const DECLARATION = {
  ...streams.additionalProperties,
  properties: {
    ...requestKeys(streams),
    mapping: {
      description: 'RML or YARRRML: its text, or an allowed path.',
      anyOf: [TEXT, objectOf({ text: TEXT })],
    },
  },
};
const OPTIONS = {
  ...requestKeys(queries),
  since: { ...TEXT, description: "A past time of the query's stored streams, from which it starts." },
  reads: { anyOf: [TEXT, listOf(TEXT)], description: 'IRI=NAME: the stream to read where the query names that IRI.' },
};

const COMMON = {
  name: TEXT,
  state: { enum: ['running', 'paused', 'ended', 'failed'] },
  registered: { ...TRUTH, description: 'False for one from the pipeline file.' },
  stored: TRUTH,
  to: listOf(
    objectOf({ location: TEXT, written: COUNT, delivered: COUNT, waiting: COUNT, lost: COUNT, failure: TEXT }),
  ),
  watermark: { type: ['string', 'null'], format: 'date-time' },
  lag: { type: ['number', 'null'], description: 'Milliseconds from the watermark to now.' },
  readers: listOf(TEXT),
  failure: objectOf({ reason: TEXT, line: COUNT, column: COUNT }),
};
const STREAM = objectOf({
  ...COMMON,
  from: listOf(TEXT),
  pushed: TRUTH,
  counts: objectOf({ read: COUNT, rejected: COUNT, late: COUNT }),
  declaration: { type: 'object' },
});
const LISTED_QUERY = {
  ...COMMON,
  form: { enum: ['select', 'ask', 'graph'] },
  variables: listOf(TEXT),
  accompanies: { type: 'string', description: 'The query whose inconsistencies this one reports.' },
  reads: listOf(TEXT),
  counts: objectOf({ reported: COUNT, stateBytes: COUNT, late: COUNT }),
};
const QUERY = objectOf({
  ...LISTED_QUERY,
  text: TEXT,
  options: { type: 'object' },
  plan: listOf(TEXT),
  warnings: listOf(TEXT),
});
const REJECT = objectOf({
  at: TEXT,
  kind: { enum: ['rejected', 'late'] },
  file: TEXT,
  line: { type: 'number' },
  reason: TEXT,
  text: TEXT,
});
const PUSHED_TYPES = [
  'application/json',
  'application/x-ndjson',
  'text/csv',
  'application/xml',
  'application/ld+json',
  'application/trig',
  'application/n-quads',
  'application/n-triples',
  'text/turtle',
];

const parameters = [NAME_PARAMETER];
const UNKNOWN = { 404: problem('There is none of that name') };
const DROPPED = {
  204: { description: 'Dropped. What it has stored stays' },
  ...UNKNOWN,
  409: problem('A query reads it, or it comes from the pipeline file'),
};

function putResponses(schema: object): object {
  return {
    200: json('Replaced, or the same as before; `outcome` tells which', schema),
    201: json('Created', schema),
    400: problem('It is wrong; `line` and `column` tell where'),
    403: problem('It names a place that the operator has not allowed'),
    409: problem('It does not go with what the server holds'),
  };
}

function action(summary: string): object {
  const responses = { 200: json('The query', QUERY), ...UNKNOWN, 409: problem('It has failed') };
  return { post: { summary, parameters, responses } };
}

export const PATHS: Paths = {
  '/streams': {
    get: { summary: 'List the streams', responses: { 200: json('All', objectOf({ streams: listOf(STREAM) })) } },
  },
  '/streams/{name}': {
    put: {
      summary: 'Declare a stream',
      parameters,
      requestBody: { required: true, ...json('As in a pipeline file', DECLARATION) },
      responses: putResponses(STREAM),
    },
    post: {
      summary: 'Push records or RDF',
      description: 'The body may have the Content-Encoding gzip or deflate.',
      parameters,
      requestBody: { required: true, content: Object.fromEntries(PUSHED_TYPES.map((type) => [type, {}])) },
      responses: {
        200: json(
          'What was accepted is on disk',
          objectOf({ accepted: COUNT, rejected: COUNT, rejects: listOf(objectOf({ reason: TEXT, text: TEXT })) }),
        ),
        400: problem('Nothing could be read'),
        ...UNKNOWN,
        409: problem('The stream takes no pushes'),
        413: problem('The body is too large'),
        415: problem('The type or encoding cannot be read'),
        429: problem('The stream is behind; send it again after Retry-After'),
        503: problem('It could not be kept; send it again after Retry-After'),
      },
    },
    delete: { summary: 'Drop a stream', parameters, responses: DROPPED },
  },
  '/streams/{name}/status': {
    get: { summary: 'Inspect a stream', parameters, responses: { 200: json('The stream', STREAM), ...UNKNOWN } },
  },
  '/streams/{name}/rejects': {
    get: {
      summary: "A stream's last 100 rejected and late entries",
      parameters,
      responses: { 200: json('Newest first', objectOf({ rejects: listOf(REJECT) })), ...UNKNOWN },
    },
  },
  '/queries': {
    get: {
      summary: 'List the continuous queries',
      responses: { 200: json('All', objectOf({ queries: listOf(objectOf(LISTED_QUERY)) })) },
    },
  },
  '/queries/{name}': {
    put: {
      summary: 'Register a continuous query',
      description: 'Its results go to the store and to `to`, and are the stream of that name.',
      parameters: [
        NAME_PARAMETER,
        ...Object.entries(OPTIONS)
          .filter(([name]) => name !== 'text' && name !== 'file')
          .map(([name, schema]) => ({ name, in: 'query', schema })),
      ],
      requestBody: {
        required: true,
        content: { 'application/sparql-query': { schema: TEXT }, 'application/json': { schema: objectOf(OPTIONS) } },
      },
      responses: putResponses(QUERY),
    },
    get: {
      summary: 'Inspect a query',
      parameters,
      responses: {
        200: {
          description: 'The query, or only its text',
          content: { 'application/json': { schema: QUERY }, 'application/sparql-query': { schema: TEXT } },
        },
        ...UNKNOWN,
      },
    },
    delete: { summary: 'Drop a query', parameters, responses: DROPPED },
  },
  '/queries/{name}/pause': action("Withhold a query's reports, while its windows go on"),
  '/queries/{name}/resume': action('End a pause, or start a failed query afresh'),
};
