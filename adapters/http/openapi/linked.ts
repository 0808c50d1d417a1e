/** The OpenAPI paths of the index, the descriptions and the event streams. */
import { LDES_TYPES } from '../routes/ldes.ts';
import { DESCRIPTION_TYPES } from '../routes/linked-data.ts';
import { NAME_PARAMETER, type Paths, problem } from './parts.ts';

function found(description: string, types: readonly string[]): object {
  return { description, content: Object.fromEntries(types.map((type) => [type, {}])) };
}

const TREE_NODE = {
  200: found('Relations to other nodes, or members', LDES_TYPES),
  304: { description: 'It still has the ETag in If-None-Match' },
  404: problem('There is no such stored stream or node'),
};

export const PATHS: Paths = {
  '/': {
    get: {
      summary: 'The console, or in RDF the dataset and its endpoint',
      responses: { 200: found('The index', DESCRIPTION_TYPES) },
    },
  },
  '/console/{file}': {
    get: {
      summary: "The console's scripts and styles",
      security: [],
      parameters: [{ name: 'file', in: 'path', required: true, schema: { type: 'string' } }],
      responses: { 200: { description: 'The file' }, 404: problem('There is no such file') },
    },
  },
  '/describe': {
    get: {
      summary: 'What the store says of an IRI',
      description: "An IRI under the server's base gives the same at its own address.",
      parameters: [
        { name: 'iri', in: 'query', required: true, schema: { type: 'string' } },
        { name: 'page', in: 'query', schema: { type: 'integer', minimum: 1 } },
      ],
      responses: {
        200: found('One page. A Link header leads to the next', DESCRIPTION_TYPES),
        404: problem('The store knows nothing of it'),
      },
    },
  },
  '/{path}': {
    get: {
      summary: "What the store says of an IRI under the server's base",
      parameters: [{ ...NAME_PARAMETER, name: 'path' }],
      responses: { 200: found('As from /describe', DESCRIPTION_TYPES), 404: problem('The store knows nothing of it') },
    },
  },
  '/ldes/{name}': {
    get: {
      summary: 'A stored stream as a Linked Data Event Stream',
      parameters: [NAME_PARAMETER],
      responses: TREE_NODE,
    },
  },
  '/ldes/{name}/{edition}/{node}': {
    get: {
      summary: 'A node of an event stream, which its relations lead to',
      parameters: ['name', 'edition', 'node'].map((name) => ({ ...NAME_PARAMETER, name })),
      responses: { ...TREE_NODE, 410: problem('The node is of another store') },
    },
  },
};
