/** Whether workers can run the partial stages of all that reads a finite stream, and what they must know for it. */
import { graphsNamedIn } from '../../language/named-graphs.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Routing } from '../../plan/split/route.ts';
import type { Slicing } from '../../plan/split/slicing.ts';
import type { DeclaredStream } from '../network/declarations.ts';
import type { Member } from '../network/member.ts';
import type { Network } from '../network/network.ts';
import type { EngineOptions, QueryOptions, StaticData } from '../options.ts';
import type { SourceContext, SourceDescription } from '../source.ts';
import type { Stream } from '../stream/stream.ts';
import { commonGrid, type Grid, type Seams } from './seams.ts';

export interface StreamDivision {
  /** The stream's. */
  readonly name: string;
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
  /** Where slices of time are best cut, if anywhere. */
  readonly seams: Seams | undefined;
  /** The times at which each query's windows close. */
  readonly closes: readonly Grid[];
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
  if (keyed.length === 0 && plans.every(({ division, slicing }) => [division, slicing].every(isObstacle)))
    return undefined;
  const { slicedOnWorkers = 'it is not read from files' } = declared.options.source;
  if (slicedOnWorkers !== true) return slicedOnWorkers;
  if (stream.leader !== undefined) return "another stream's clock times it";
  if (stream.isPassedOn) return 'each of its elements is written out or verified';
  const hasJoin = keyed.some(({ routing }) => (routing as Routing).hasJoin);
  const againstKeys = hasJoin ? obstacleToKeys(declared, readers) : undefined;
  const byKey = hasJoin && againstKeys === undefined;
  const seams = byKey ? undefined : seamsOf(declared, readers);
  if (typeof seams === 'string') return againstKeys ?? seams;
  return {
    name: declared.name,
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
    seams,
    closes: readers.map(closesOf),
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

function isObstacle(found: unknown): found is string {
  return typeof found === 'string';
}

function obstacleToKeys({ options }: DeclaredStream, readers: readonly Member[]): string | undefined {
  if (options.source.isCheckpointed) return "the store's checkpoints cannot hold the state of sides";
  return firstObstacle(readers, (reader) => (isAtSite(reader) ? 'it runs at a site' : planOf(reader).routing));
}

/** Or why the stream cannot be read in slices of time. */
function seamsOf({ options }: DeclaredStream, readers: readonly Member[]): Seams | string | undefined {
  const obstacle = firstObstacle(readers, (reader) => planOf(reader).slicing) ?? options.source.whyOneDocument;
  if (obstacle !== undefined) return obstacle;
  const whole = readers.filter((reader) => (planOf(reader).slicing as Slicing).needsWholeWindows);
  const areBinding = whole.length > 0;
  const grid = commonGrid((areBinding ? whole : readers).map(gridOf));
  if (grid !== undefined) return { ...grid, areBinding };
  return areBinding ? 'no window may be parted, and those of its queries do not fit into each other' : undefined;
}

function firstObstacle(readers: readonly Member[], wayOf: (reader: Member) => unknown): string | undefined {
  const found = readers.find((reader) => isObstacle(wayOf(reader)));
  return found && `the query "${found.declared.name}" needs every record: ${wayOf(found)}`;
}

function isAtSite({ declared }: Member): boolean {
  return declared.options.summariseEvery !== undefined;
}

function gridOf({ declared: { origin, query } }: Member): Grid {
  return { origin, step: (query.windows[0].shape as { step: number }).step };
}

function closesOf(reader: Member): Grid {
  const { origin, step } = gridOf(reader);
  const { range = 0 } = reader.declared.query.windows[0].shape as { range?: number };
  return { origin: origin + (range % step), step };
}
