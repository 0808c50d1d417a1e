/** The routes that help to write a query, in OpenAPI. */
import { NAME_PARAMETER, type Paths, problem } from './parts.ts';

const TEXT = { type: 'string' };
const TEXTS = { type: 'array', items: TEXT };
const objectOf = (properties: object): object => ({ type: 'object', properties });
const listOf = (properties: object): object => ({ type: 'array', items: objectOf(properties) });
const json = (description: string, properties: object): object => ({
  description,
  content: { 'application/json': { schema: objectOf(properties) } },
});

const requestBody = {
  description: 'As for registering a query, with the same options. Destinations are ignored.',
  required: true,
  content: { 'application/sparql-query': { schema: TEXT }, 'application/json': { schema: objectOf({ text: TEXT }) } },
};
const WRONG = problem('The query is wrong, at `line` and `column`');

export const PATHS: Paths = {
  '/functions': {
    get: {
      summary: 'List the functions that a query can call',
      responses: {
        200: json('Each by its IRI or keyword', {
          functions: listOf({
            name: TEXT,
            kind: { enum: ['scalar', 'aggregate', 'keyed'] },
            minArguments: { type: 'integer' },
            maxArguments: { type: ['integer', 'null'] },
          }),
        }),
      },
    },
  },
  '/streams/{name}/predicates': {
    get: {
      summary: 'List the predicates seen on a stream',
      description: 'A stream that is not stored is sampled after the request, so ask again.',
      parameters: [NAME_PARAMETER],
      responses: {
        200: json('Up to 500', { predicates: listOf({ iri: TEXT, datatype: TEXT }) }),
        404: problem('There is no such stream or query'),
      },
    },
  },
  '/explain': {
    post: {
      summary: 'Check a continuous query and give its plan, without registering it',
      requestBody,
      responses: {
        200: json('It is right', {
          form: { enum: ['select', 'ask', 'graph'] },
          variables: TEXTS,
          reads: TEXTS,
          plan: TEXTS,
          warnings: TEXTS,
        }),
        400: WRONG,
        429: problem('Too many texts wait to be explained'),
      },
    },
  },
  '/trial': {
    post: {
      summary: 'Run a continuous query until the client goes, and keep nothing of it',
      parameters: [{ name: 'since', in: 'query', description: '`now`, `recent` or a time', schema: TEXT }],
      requestBody,
      responses: {
        200: {
          description: 'The event `start`, a message for each report, and the event `close` if the server ends it',
          content: { 'text/event-stream': {} },
        },
        400: WRONG,
        409: problem('`since` is a time, and a stream is not stored'),
        429: problem('Too many trials are running'),
      },
    },
  },
};
