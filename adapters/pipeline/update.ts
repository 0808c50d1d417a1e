/** A SPARQL update on a store, or on files in memory, for the command `sparql` and the library's `update`. */

import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { QuadrillError } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Update } from '../../engine/language/algebra.ts';
import { isRelativeIri, resolveIri } from '../../engine/language/resolve-iri.ts';
import type { UpdateCounts } from '../../engine/runtime/update/changes.ts';
import { prepareUpdate } from '../../engine/runtime/update/update.ts';
import type { Dataset } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { readGraph } from '../file/graph.ts';
import { loadRemoteGraph } from '../sparql/remote.ts';
import { isHttp } from '../sparql/request.ts';
import { serviceClient } from '../sparql/service.ts';
import type { OneShotSettings } from './one-shot.ts';
import { graphNamed } from './query-names.ts';
import { reasoningOf } from './reasoning.ts';
import { loadStatic } from './static-data.ts';

export interface UpdateSettings extends OneShotSettings {
  /** The `file:` URL that a relative `LOAD` is resolved against. */
  readonly location: string;
}

export interface UpdateOutcome extends UpdateCounts {
  /** With no store, the files' content as the update has left it. */
  readonly dataset?: Dataset;
}

export async function applyUpdate(
  update: Update,
  functions: FunctionRegistry,
  settings: UpdateSettings,
): Promise<UpdateOutcome> {
  const { data, contexts, union, location, onWarning } = settings;
  const names = { prefixes: update.prefixes, base: update.base, dataset: { from: [], fromNamed: [] } };
  const files = await loadStatic({
    data,
    contexts,
    graphs: settings.graphs.map(([name, path]) => [graphNamed(names, name), path]),
  });
  const load = (source: string): Promise<Quad[]> => loadDocument(source, location, contexts);
  const reasoning = await reasoningOf(settings, functions, onWarning);
  const options = {
    functions,
    reasoning,
    load,
    service: serviceClient,
    now: Date.now(),
    seed: randomUUID(),
    onWarning,
  };
  if (settings.store === undefined) {
    // As in a query, the files' named graphs are no part of the default graph.
    const apply = await prepareUpdate(update, { ...options, union: false });
    const dataset = files ?? new MemoryDataset();
    return { ...(await apply(dataset)), dataset };
  }
  const apply = await prepareUpdate(update, { ...options, union, given: files });
  const store = await (await import('../store/store.ts')).openStore(settings.store);
  try {
    return await apply(store);
  } finally {
    await store.close();
  }
}

async function loadDocument(source: string, location: string, contexts?: readonly string[]): Promise<Quad[]> {
  const url = isRelativeIri(source) ? resolveIri(source, location) : source;
  if (isHttp(url)) return loadRemoteGraph(url, { contexts });
  if (/^file:/i.test(url)) return readGraph(fileURLToPath(url), { contexts });
  throw new QuadrillError(`<${source}> cannot be read; give a path, or a file:, http: or https: IRI`);
}
