/** Whether workers can run the partial stages of all that reads a finite stream, and what they must know for it. */
import { graphsNamedIn } from '../language/named-graphs.ts';
import type { Plan } from '../plan/plan.ts';
import type { Routing } from '../plan/route.ts';
import type { DeclaredStream } from './declarations.ts';
import type { Member } from './member.ts';
import type { Network } from './network.ts';
import type { EngineOptions, QueryOptions, StaticData } from './options.ts';
import type { SourceContext, SourceDescription } from './source.ts';
import type { Stream } from './stream.ts';

export interface StreamDivision {
  readonly description: SourceDescription;
  /** `signature` is that of the plan, which a worker's must equal. */
  readonly queries: readonly { readonly options: QueryOptions; readonly signature: string }[];
  readonly data: StaticData;
  /** The named graphs that the queries mention. */
  readonly graphs: readonly string[];
  /** How many entries an earlier run has taken. The source gives those again, one by one. */
  readonly taken: number;
  /** Whether each worker must read every entry, and run one side of the queries. */
  readonly byKey: boolean;
}

export interface DividingContext extends SourceContext {
  /** Where defined, the source may give slices in place of its entries. */
  readonly division?: StreamDivision;
}

/** The division, or why there is none. Undefined if there are no workers, or no query on the stream divides. */
export function divisionOf(
  declared: DeclaredStream,
  { inputs, members }: Network,
  { workers, serving, data = {} }: EngineOptions,
): StreamDivision | string | undefined {
  if (workers === undefined || serving !== undefined || declared.live) return undefined;
  const stream = inputs.get(declared) as Stream;
  const readers = members.filter(({ streams, running }) => streams.includes(stream) && running !== undefined);
  const plans = readers.map(planOf);
  const keyed = plans.filter(({ division, routing }) => typeof division === 'string' && typeof routing !== 'string');
  if (keyed.length === 0 && plans.every(({ division }) => typeof division === 'string')) return undefined;
  const byKey = keyed.some(({ routing }) => (routing as Routing).hasJoin);
  const { slicedOnWorkers = 'it is not read from files' } = declared.options.source;
  if (slicedOnWorkers !== true) return slicedOnWorkers;
  if (stream.leader !== undefined) return "another stream's clock times it";
  if (stream.isPassedOn) return 'each of its elements is written out or verified';
  if (byKey && declared.options.source.isCheckpointed) return "the store's checkpoints cannot hold the state of sides";
  if (!byKey && keyed.length === plans.length) return 'each worker would parse all of it, which pays only for a join';
  for (const reader of readers) {
    const obstacle = byKey ? obstacleToSides(reader) : obstacleIn(planOf(reader));
    if (obstacle !== undefined) return `the query "${reader.declared.name}" needs every record: ${obstacle}`;
  }
  return {
    description: { content: stream.lifting.content, timeField: stream.lifting.timeField },
    queries: readers.map((reader) => ({
      options: { ...reader.declared.options, name: reader.declared.name },
      signature: planOf(reader).signature,
    })),
    data,
    graphs: readers.flatMap(({ declared: { query } }) => [
      ...query.dataset.from,
      ...query.dataset.fromNamed,
      ...graphsNamedIn(query),
    ]),
    taken: stream.sequence,
    byKey,
  };
}

/** What `explain` says of it. */
export function explainDivision(declared: DeclaredStream, network: Network, options: EngineOptions): string[] {
  const division = divisionOf(declared, network, options);
  const { live, parsedOnWorkers } = declared.options.source;
  if (options.workers && live && parsedOnWorkers === undefined) return [onOneThread(declared.name, 'it is live')];
  if (division === undefined) return [];
  if (typeof division === 'string') return [onOneThread(declared.name, division)];
  if (division.byKey)
    return [`<${declared.name}> is read by each of ${options.workers?.count} workers, for its own keys`];
  return [`<${declared.name}> is read and summarised by ${options.workers?.count} workers, in slices of time`];
}

export function onOneThread(stream: string, reason: string): string {
  return `<${stream}> is read on one thread: ${reason}`;
}

function planOf({ running }: Member): Plan {
  return running?.plan as Plan;
}

function obstacleToSides(reader: Member): string | undefined {
  const { routing } = planOf(reader);
  if (reader.declared.options.summariseEvery !== undefined) return 'it runs at a site';
  return typeof routing === 'string' ? routing : undefined;
}

function obstacleIn({ division }: Plan): string | undefined {
  return typeof division === 'string' ? division : division.inexact;
}
