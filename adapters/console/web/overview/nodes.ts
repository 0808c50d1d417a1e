/** Streams, queries and sinks as the nodes of one graph. All that write to a location share its sink. */
import type { Destination, Entries, EntryState, QueryEntry, StreamEntry } from '../api/entries.ts';

export const KINDS = ['stream', 'query', 'sink'] as const;
export type Kind = (typeof KINDS)[number];

export interface Writer extends Destination {
  readonly id: string;
  readonly name: string;
}

interface Common {
  readonly id: string;
  readonly name: string;
  readonly state: EntryState;
  /** What it has read, reported or been given. Its rate is this count's. */
  readonly total: number;
  /** The ids of the nodes that feed it. */
  readonly inputs: readonly string[];
}

export type FlowNode = Common &
  (
    | { readonly kind: 'stream'; readonly entry: StreamEntry }
    | { readonly kind: 'query'; readonly entry: QueryEntry }
    | { readonly kind: 'sink'; readonly writers: readonly Writer[] }
  );

export function idOf(kind: Kind, name: string): string {
  return `${kind} ${name}`;
}

export function nodesOf({ streams, queries }: Entries): FlowNode[] {
  const ids = new Map([
    ...streams.map(({ name }) => [name, idOf('stream', name)] as const),
    ...queries.map(({ name }) => [name, idOf('query', name)] as const),
  ]);
  const sinks = new Map<string, Writer[]>();
  for (const { name, to } of [...streams, ...queries]) {
    for (const one of to)
      sinks.set(one.location, [...(sinks.get(one.location) ?? []), { ...one, name, id: ids.get(name) as string }]);
  }
  const named = <K extends Kind>(kind: K, name: string) => ({ kind, name, id: idOf(kind, name) });
  return [
    ...streams.map((entry) => ({
      ...named('stream', entry.name),
      entry,
      state: entry.state,
      total: entry.counts.read,
      inputs: [],
    })),
    ...queries.map((entry) => ({
      ...named('query', entry.name),
      entry,
      state: entry.state,
      total: entry.counts.reported,
      inputs: [...new Set(entry.reads)].flatMap((name) => ids.get(name) ?? []),
    })),
    ...Array.from(sinks, ([location, writers]) => ({
      ...named('sink', location),
      writers,
      state: writers.some(({ failure }) => failure !== undefined) ? ('failed' as const) : ('running' as const),
      total: sumOf(writers, 'written'),
      inputs: writers.map(({ id }) => id),
    })),
  ];
}

export function sumOf(writers: readonly Writer[], count: 'written' | 'waiting' | 'lost'): number {
  return writers.reduce((sum, writer) => sum + (writer[count] ?? 0), 0);
}
