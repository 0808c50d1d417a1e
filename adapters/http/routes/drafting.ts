/** What helps to write a query: the functions, a stream's predicates, a text's plan, and a trial of it. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { NotFound } from '../../hub/entry.ts';
import { shownText } from '../../hub/views.ts';
import { draftOf } from '../../trial/draft.ts';
import { explain } from '../../trial/explanation.ts';
import { Predicates } from '../../trial/predicates.ts';
import type { Routes } from '../context.ts';
import { HttpError } from '../problems.ts';
import { queryBody } from './registration-body.ts';
import { Trials } from './trials.ts';

/** The options that name files. */
const LOADING = ['file', 'ontology', 'rules', 'reason'];
const MOST_WAITING_PLANS = 16;
/** After a plan, the next waits this many times as long as it took, so that readers get a share of the thread at most. */
const REST = 3;

export const draftingRoutes: Routes = (app, context) => {
  const { hub, stopping } = context;
  const predicates = new Predicates(hub.store.streams);
  const trials = new Trials(context);
  let [turn, waiting] = [Promise.resolve(), 0];

  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    if (waiting >= MOST_WAITING_PLANS)
      throw new HttpError(429, 'too many texts wait to be explained; send this again later', { 'retry-after': '1' });
    waiting++;
    let began = 0;
    const done = turn.then(() => {
      if (stopping.aborted) throw new HttpError(503, 'the server is stopping');
      began = performance.now();
      return work();
    });
    const rest = async (): Promise<void> => {
      waiting--;
      await sleep(REST * (performance.now() - began), undefined, { signal: stopping }).catch(() => {});
    };
    turn = done.then(rest, rest);
    return done;
  };

  app.get('/functions', () => ({
    functions: hub.pipeline.functions.list().map(({ name, kind, arity: [least, most] }) => ({
      name,
      kind,
      minArguments: least,
      maxArguments: most === Infinity ? null : most,
    })),
  }));

  app.get('/streams/:name/predicates', ({ params: { name } }: FastifyRequest<{ Params: { name: string } }>) => {
    const entry = hub.find(name);
    if (entry === undefined) throw new NotFound(`there is no stream or query "${name}"`);
    return { predicates: predicates.of(entry) };
  });

  app.post('/explain', { config: { needs: 'read' } }, async (request) => {
    const written = queryBody(request);
    if (LOADING.some((option) => option in written)) request.require('write');
    const { plan, warnings, ...rest } = await inTurn(async () => explain(hub, await draftOf(hub, written)));
    return { ...rest, plan: plan.map(shownText), warnings: warnings.map(shownText) };
  });

  app.post('/trial', (request, reply) => trials.answer(queryBody(request), reply));
  app.addHook('onClose', () => trials.ended());
};
