/** A one-shot query on files and on a store, for the command `sparql` and the library's `sparql`. */

import { randomUUID } from 'node:crypto';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import type { Answer, AnswerShape } from '../../engine/runtime/sink.ts';
import type { Dataset } from '../../engine/terms/dataset.ts';
import type { ReasoningSettings } from '../settings/reasoning.ts';
import { withRemoteGraphs } from '../sparql/remote.ts';
import { serviceClient } from '../sparql/service.ts';
import type { StaticFiles } from './description.ts';
import { graphNamed } from './query-names.ts';
import { reasoningOf } from './reasoning.ts';
import { loadStatic } from './static-data.ts';

export interface OneShotSettings extends StaticFiles {
  readonly store?: string;
  readonly union?: boolean;
  readonly reasonWith?: ReasoningSettings;
  readonly onWarning: (message: string) => void;
}

/** The store stays open, and in one state, until `take` has finished with the answer's parts. */
export async function answerOnce<T>(
  query: Query,
  functions: FunctionRegistry,
  settings: OneShotSettings,
  take: (shape: AnswerShape, parts: AsyncIterable<Answer>) => Promise<T>,
): Promise<T> {
  for (const warning of query.warnings) settings.onWarning(warning);
  const graphs = settings.graphs.map(([name, path]) => [graphNamed(query, name), path] as const);
  const given = await loadStatic({ ...settings, graphs });
  const reasoning = await reasoningOf(settings, functions, settings.onWarning);
  const answer = async (stored: Dataset | undefined): Promise<T> => {
    const { shape, parts } = evaluate(query, {
      data: await withRemoteGraphs([query.dataset], { given, stored }, { contexts: settings.contexts }),
      union: settings.union,
      functions,
      reasoning,
      service: serviceClient,
      now: Date.now(),
      seed: randomUUID(),
      onWarning: settings.onWarning,
    });
    return take(shape, parts);
  };
  return withStore(settings.store, answer);
}

/** Does the work on one state of the store, if there is a store. */
export async function withStore<T>(
  directory: string | undefined,
  work: (stored: Dataset | undefined) => Promise<T>,
): Promise<T> {
  if (directory === undefined) return work(undefined);
  const store = await (await import('../store/store.ts')).openStore(directory, { readOnly: true });
  try {
    return await store.snapshot(() => work(store));
  } finally {
    await store.close();
  }
}
