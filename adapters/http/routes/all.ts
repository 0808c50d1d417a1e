/** Every group of routes. */

import type { Routes } from '../context.ts';
import { openApiRoutes } from '../openapi/document.ts';
import { consoleRoutes } from './console.ts';
import { draftingRoutes } from './drafting.ts';
import { endpointRoutes } from './endpoint.ts';
import { indexRoutes } from './index-page.ts';
import { ldesRoutes } from './ldes.ts';
import { linkedDataRoutes } from './linked-data.ts';
import { managementRoutes } from './management.ts';
import { operationRoutes } from './operation.ts';
import { publishingRoutes } from './publishing.ts';
import { pushRoutes } from './push.ts';

export const ROUTES: readonly Routes[] = [
  endpointRoutes,
  managementRoutes,
  draftingRoutes,
  publishingRoutes,
  pushRoutes,
  openApiRoutes,
  operationRoutes,
  consoleRoutes,
  ldesRoutes,
  linkedDataRoutes,
  indexRoutes,
];
