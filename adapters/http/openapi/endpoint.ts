/** `/sparql`, `/store` and the proofs in OpenAPI. */
import { RESULT_TYPES } from '../../endpoint/result-types.ts';
import { RDF_TYPES } from '../../output/rdf-types.ts';
import { NAME_PARAMETER, type Paths, problem } from './parts.ts';

const TEXT = { type: 'string' };
const TEXTS = { type: 'array', items: TEXT };

function content(types: readonly string[]): object {
  return Object.fromEntries(types.map((type) => [type, {}]));
}

function parameters(schemas: Record<string, object>): object[] {
  return Object.entries(schemas).map(([name, schema]) => ({ name, in: 'query', schema }));
}

const QUERY_DATASET = {
  reason: { type: 'string', description: "With none, the server's reasoning is off." },
  'default-graph-uri': TEXTS,
  'named-graph-uri': TEXTS,
};
const DATASETS = { ...QUERY_DATASET, 'using-graph-uri': TEXTS, 'using-named-graph-uri': TEXTS };
const PROBLEMS = {
  400: problem('The request is malformed'),
  403: problem('It names a place that is not allowed'),
  503: problem('It took too much time or memory, or too many requests are waiting'),
};
const ANSWER = { description: 'The answer', content: content([...RESULT_TYPES, ...RDF_TYPES]) };
const DONE = { description: 'The change is on disk' };
const NO_GRAPH = problem('There is no such graph');
const UPLOAD = {
  requestBody: { required: true, content: content([...RDF_TYPES, 'multipart/form-data']) },
  responses: { 201: { description: 'The graph is new' }, 204: DONE, ...PROBLEMS },
};
const GRAPH_METHODS = {
  get: {
    summary: 'Read a graph',
    responses: { 200: { description: 'Its content', content: content(RDF_TYPES) }, 404: NO_GRAPH, ...PROBLEMS },
  },
  put: { summary: 'Replace a graph', ...UPLOAD },
  post: { summary: 'Add to a graph', ...UPLOAD },
  delete: { summary: 'Remove a graph', responses: { 204: DONE, 404: NO_GRAPH, ...PROBLEMS } },
};

const TRIPLE = { name: 'triple', in: 'query', required: true, schema: TEXT, example: ':room1 a :Overheating' };
const STEP = {
  type: 'object',
  required: ['triple', 'text', 'by'],
  properties: {
    triple: { ...TEXTS, description: 'Subject, predicate and object, as N-Triples writes them.' },
    by: { enum: ['element', 'static', 'ontology', 'rule'] },
    ...Object.fromEntries(['text', 'element', 'time', 'graph', 'rule', 'file'].map((name) => [name, TEXT])),
    line: { type: 'integer' },
    premises: { type: 'array', items: { type: 'integer' }, description: 'The places of earlier steps.' },
    conditions: TEXTS,
    absent: TEXTS,
  },
};
const PROOF = {
  type: 'object',
  required: ['question', 'holds', 'steps'],
  properties: {
    question: TEXT,
    holds: { type: 'boolean' },
    window: { type: 'object', properties: { start: TEXT, end: TEXT } },
    note: TEXT,
    steps: { type: 'array', items: STEP },
  },
};
const PROVED = {
  description: 'Whether the triple holds, and its proof if it does',
  content: { 'application/json': { schema: PROOF }, 'text/plain': { schema: TEXT } },
};

export const PATHS: Paths = {
  '/sparql': {
    get: {
      summary: 'A one-shot query; with none, the service description',
      parameters: parameters({ query: TEXT, ...QUERY_DATASET }),
      responses: { 200: ANSWER, ...PROBLEMS },
    },
    post: {
      summary: 'A one-shot query, or an update',
      parameters: parameters(DATASETS),
      requestBody: {
        required: true,
        content: {
          'application/sparql-query': { schema: TEXT },
          'application/sparql-update': { schema: TEXT },
          'application/x-www-form-urlencoded': {
            schema: { type: 'object', properties: { query: TEXT, update: TEXT, ...DATASETS } },
          },
        },
      },
      responses: { 200: ANSWER, 204: DONE, ...PROBLEMS },
    },
  },
  '/why': {
    get: { summary: 'Why a triple holds in the store', parameters: [TRIPLE], responses: { 200: PROVED, ...PROBLEMS } },
  },
  '/queries/{name}/why': {
    get: {
      summary: "Why a triple holds in a query's last window, or in the one at a time",
      parameters: [NAME_PARAMETER, TRIPLE, ...parameters({ at: TEXT })],
      responses: {
        200: PROVED,
        404: problem('There is no such query'),
        409: problem("The window's elements are not kept, or the query's rules have changed on disk"),
        ...PROBLEMS,
      },
    },
  },
  '/store': { parameters: parameters({ graph: TEXT, default: TEXT }), ...GRAPH_METHODS },
  '/store/{path}': { parameters: [{ name: 'path', in: 'path', required: true, schema: TEXT }], ...GRAPH_METHODS },
};
