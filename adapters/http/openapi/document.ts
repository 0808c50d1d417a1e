/** `/openapi.json`: every group's paths as one document (https://spec.openapis.org/oas/v3.1.0). */
import type { Routes } from '../context.ts';
import { type Paths, SCHEMAS } from './parts.ts';

const OWN_PATHS: Paths = {
  '/openapi.json': {
    get: {
      summary: 'This description',
      responses: { 200: { description: 'OpenAPI 3.1', content: { 'application/json': {} } } },
    },
  },
};

/** One line for each group of routes. Groups may share a path, each with methods of its own. */
const GROUPS: readonly (() => Promise<{ readonly PATHS: Paths }>)[] = [
  async () => ({ PATHS: OWN_PATHS }),
  // The groups, by name:
  () => import('./drafting.ts'),
  () => import('./endpoint.ts'),
  () => import('./lift.ts'),
  () => import('./linked.ts'),
  () => import('./management.ts'),
  () => import('./publishing.ts'),
  () => import('./operation.ts'),
];

export const openApiRoutes: Routes = (app, { base }) => {
  app.get('/openapi.json', async () => {
    const paths: Record<string, object> = {};
    for (const load of GROUPS) {
      for (const [path, item] of Object.entries((await load()).PATHS)) paths[path] = { ...paths[path], ...item };
    }
    return {
      openapi: '3.1.0',
      info: { title: 'Quadrill', version: '1', description: 'Streams, continuous queries and the triple store.' },
      servers: [{ url: base().slice(0, -1) }],
      // A token is needed only where the operator has set one.
      security: [{}, { token: [] }],
      paths,
      components: { schemas: SCHEMAS, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    };
  });
};
