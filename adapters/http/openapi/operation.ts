/** `/health` and `/metrics` in OpenAPI. */
import { type Paths, problem } from './parts.ts';

const FAILED = {
  type: 'object',
  required: ['kind', 'name', 'reason'],
  properties: { kind: { enum: ['stream', 'query'] }, name: { type: 'string' }, reason: { type: 'string' } },
};

const HEALTH = {
  type: 'object',
  required: ['status'],
  properties: {
    status: { enum: ['ok', 'degraded'] },
    failed: { description: 'Only for a client that may read', type: 'array', items: FAILED },
  },
};

export const PATHS: Paths = {
  '/health': {
    get: {
      summary: 'Whether the server runs, and which streams and queries have failed',
      responses: {
        200: { description: 'It runs', content: { 'application/json': { schema: HEALTH } } },
        503: problem('It is stopping, or has too many connections'),
      },
    },
  },
  '/metrics': {
    get: {
      summary: 'Metrics for Prometheus',
      responses: { 200: { description: 'The text format', content: { 'text/plain': {} } } },
    },
  },
};
