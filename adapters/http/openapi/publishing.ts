/** The OpenAPI paths of publishing.ts. */
import { MOST_LAST } from '../../publish/subscription.ts';
import { RDF_TYPES } from '../rdf-reply.ts';
import { NAME_PARAMETER, type Paths, problem } from './parts.ts';

const RDF_CONTENT = Object.fromEntries([...RDF_TYPES, 'application/json'].map((type) => [type, {}]));

function option(name: string, description: string, schema: object = { type: 'string' }): object {
  return { name, in: 'query', description, schema };
}

export const PATHS: Paths = {
  '/streams/{name}': {
    get: {
      summary: "A stream's description, or its live elements over WebSocket or Server-Sent Events",
      parameters: [
        NAME_PARAMETER,
        option('format', 'Of the messages', { type: 'string', enum: ['jsonld', 'trig', 'nquads', 'json'] }),
        option('since', 'Send the stored history from this event time first'),
        option('last', 'Send the last so many stored elements first, in whole reports', {
          type: 'integer',
          minimum: 1,
          maximum: MOST_LAST,
        }),
        option('after', 'Go on after this element or report, or from "start"'),
        option('ids', 'Put its id on a line before each WebSocket message', { type: 'boolean' }),
        {
          name: 'Last-Event-ID',
          in: 'header',
          description: 'Overrules after, since and last',
          schema: { type: 'string' },
        },
      ],
      responses: {
        101: { description: 'A WebSocket, with one element or report a message' },
        200: { description: 'The description, or events', content: { ...RDF_CONTENT, 'text/event-stream': {} } },
        400: problem('An option cannot be read'),
        404: problem('There is no such stream or query'),
        409: problem('History was asked of a stream that is not stored, or the stream has failed'),
        410: problem('The store does not hold the element to go on after'),
      },
    },
  },
  '/streams/{name}/elements/{id}': {
    get: {
      summary: 'One element of a stream',
      parameters: [NAME_PARAMETER, { name: 'id', in: 'path', required: true, schema: { type: 'string' } }],
      responses: {
        200: { description: 'The element and its time', content: RDF_CONTENT },
        404: problem('The stream does not hold it'),
      },
    },
  },
};
