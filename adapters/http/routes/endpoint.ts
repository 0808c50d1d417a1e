/** `/sparql`, `/store`, `/lift` and the proofs, which share their workers. */

import type { Routes } from '../context.ts';
import { addGraphStore } from './graph-store.ts';
import { addLift } from './lift.ts';
import { OneShots } from './one-shots.ts';
import { addSparql } from './sparql.ts';
import { addWhy } from './why.ts';

export const endpointRoutes: Routes = (app, context) => {
  const oneShots = new OneShots(context, app.log);
  app.addHook('onClose', () => oneShots.close());
  addSparql(app, context, oneShots);
  addWhy(app, context, oneShots);
  addLift(app, context, oneShots);
  addGraphStore(app, context, oneShots);
};
