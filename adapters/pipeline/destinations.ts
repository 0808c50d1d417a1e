/** Connects queries and streams to where their results go. All that name one location share its destination. */
import { type Place, UsageError } from '../../engine/errors.ts';
import type { Declarations, QueryHandle } from '../../engine/runtime/network/declarations.ts';
import type { Destination, Surroundings, Writer } from './adapter.ts';
import { isStored, type Pipeline, type QueryDescription, STORE, type Target } from './description.ts';
import { STANDARD } from './locations.ts';
import { adapterFor } from './schemes.ts';
import type { StoreDestination } from './store-destination.ts';

interface Connection extends Writer {
  attach(destination: Destination, location: string): void;
}

export function targetsOf({ to }: QueryDescription, { store }: Pipeline): readonly Target[] {
  return to ?? [{ location: store === undefined ? STANDARD : STORE }];
}

export function allTargets(pipeline: Pipeline): Target[] {
  return [
    ...pipeline.streams.flatMap(({ to }) => to ?? []),
    ...pipeline.queries.flatMap((query) => targetsOf(query, pipeline)),
  ];
}

export function writerOf({ name, shape, query }: QueryHandle, { bare }: QueryDescription): Writer {
  if (bare && shape.form === 'graph')
    throw new UsageError(`"bare" is for rows, and "${name}" gives graphs`, { file: query.file });
  return { name, shape, bare };
}

/** The added streams and queries are the pipeline's, in the same order. */
export async function connect(added: Declarations, pipeline: Pipeline, surroundings: Surroundings): Promise<void> {
  const isolate: NonNullable<Pipeline['isolate']> = pipeline.isolate ?? ((sink) => sink);
  const places = new Map<string, { target: Target; writers: Set<Connection> }>();
  const add = (targets: readonly Target[], writer: Connection): void => {
    for (const target of targets) {
      const place = places.get(target.location) ?? { target, writers: new Set() };
      places.set(target.location, place);
      place.writers.add(writer);
    }
  };
  added.streams.forEach((stream, i) => {
    add(pipeline.streams[i].to ?? [], {
      name: stream.name,
      attach: (destination, location) => stream.to(isolate(destination.elements(stream.name), location)),
    });
  });
  added.queries.forEach((query, i) => {
    const { name, shape } = query;
    add(targetsOf(pipeline.queries[i], pipeline), {
      ...writerOf(query, pipeline.queries[i]),
      attach: (destination, location) => query.to(isolate(destination.reports(name, shape), location)),
    });
  });
  for (const { target, writers } of places.values()) {
    const destination =
      target.location === STORE
        ? surroundings.store
        : (await adapterFor(target.location, target.at)).destination(target, {
            ...surroundings,
            pipeline,
            writers: [...writers],
          });
    if (destination === undefined) {
      throw new UsageError(
        'there is no store to write to; add "store: DIR" to the pipeline, or give --store DIR',
        target.at,
      );
    }
    if (target.location === STORE)
      for (const { name, shape } of writers)
        await surroundings.store?.refuseMixing(name, shape ? 'reports' : 'elements');
    for (const writer of writers) writer.attach(destination, target.location);
  }
  for (const [i, stream] of added.streams.entries()) {
    const { retention, to = [], at } = pipeline.streams[i];
    if (retention !== undefined)
      stream.to(storeOf(stream.name, to, surroundings, at).retention(stream.name, retention));
  }
  for (const [i, query] of added.queries.entries()) {
    const description = pipeline.queries[i];
    if (description.retention === undefined) continue;
    const store = storeOf(query.name, targetsOf(description, pipeline), surroundings, { file: description.query.file });
    query.to(store.retention(query.name, description.retention));
  }
}

function storeOf(name: string, targets: readonly Target[], { store }: Surroundings, at?: Place): StoreDestination {
  if (store !== undefined && isStored(targets)) return store;
  const advice = store === undefined ? 'give a store too' : 'add "store" to its "to"';
  throw new UsageError(`"${name}" has a retention, but is not stored; ${advice}`, at);
}
