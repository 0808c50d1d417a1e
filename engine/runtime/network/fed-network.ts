/** A network that opens no source, since its host pushes the entries. */
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { Attention } from '../attention.ts';
import type { EngineOptions, QueryOptions, Restoring, StreamOptions } from '../options.ts';
import { Restorer } from '../snapshot/restoring.ts';
import type { Source, SourceDescription } from '../source.ts';
import { type DeclaredQuery, type DeclaredStream, declareQuery, declareStream } from './declarations.ts';
import { Network } from './network.ts';

export interface FedStream extends Pick<StreamOptions, 'name' | 'mapping'> {
  readonly description: SourceDescription;
}

export interface FedSetup {
  readonly streams: readonly FedStream[];
  readonly queries: readonly QueryOptions[];
  readonly options: Omit<EngineOptions, 'workers' | 'serving' | 'clock'> & { readonly functions: FunctionRegistry };
  readonly restoring?: Restoring;
}

export function fedNetwork(setup: FedSetup & { readonly live: boolean; readonly attention: Attention }): Network {
  const { streams, queries, options, restoring, live, attention } = setup;
  const { functions, onReject = () => {}, onWarning = () => {} } = options;
  const declared = { streams: [] as DeclaredStream[], queries: [] as DeclaredQuery[] };
  const source = { live } as Source;
  for (const { name, mapping } of streams)
    declared.streams.push(declareStream({ name, mapping, source }, declared, attention));
  for (const query of queries) declared.queries.push(declareQuery(query, declared, attention, functions));

  const restorer = restoring && new Restorer(restoring);
  const descriptions = streams.map(({ description }) => description);
  let network: Network;
  do {
    network = new Network({ options, functions, attention, relay: undefined, onReject });
    network.add(declared, descriptions, restorer);
  } while (restorer?.dropMisfits(network, onWarning));
  restorer?.load(network);
  return network;
}
