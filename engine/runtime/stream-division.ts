/** Whether workers can run the partial stages of all that reads a finite stream, and what they must know for it. */
import { graphsNamedIn } from '../language/named-graphs.ts';
import type { Plan } from '../plan/plan.ts';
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
  if (readers.every((reader) => typeof planOf(reader).division === 'string')) return undefined;
  const { slicedOnWorkers = 'it is not read from files' } = declared.options.source;
  if (slicedOnWorkers !== true) return slicedOnWorkers;
  if (stream.leader !== undefined) return "another stream's clock times it";
  if (stream.isPassedOn) return 'each of its elements is written out or verified';
  for (const reader of readers) {
    const obstacle = obstacleIn(planOf(reader));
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
  };
}

/** What `explain` says of it. */
export function explainDivision(declared: DeclaredStream, network: Network, options: EngineOptions): string[] {
  const division = divisionOf(declared, network, options);
  if (division === undefined) return [];
  if (typeof division === 'string') return [onOneThread(declared.name, division)];
  return [`<${declared.name}> is read and summarised by ${options.workers?.count} workers, in slices of time`];
}

export function onOneThread(stream: string, reason: string): string {
  return `<${stream}> is read on one thread: ${reason}`;
}

function planOf({ running }: Member): Plan {
  return running?.plan as Plan;
}

function obstacleIn({ division }: Plan): string | undefined {
  if (typeof division === 'string') return division;
  const name = division.groups.map(({ dependsOnOrder }) => dependsOnOrder).find(Boolean);
  return name && `the result of ${name} depends on how they are shared out`;
}
