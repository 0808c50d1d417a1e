/**
 * The dataflow that the Java job builds, which is all that it knows of a pipeline:
 *
 *     reader → [repeats] → sides → merge → writers
 *
 * Flink finds a savepoint's state by these ids, so they follow from names that stay when queries come and go.
 */
import { digest } from '../../engine/runtime/identity.ts';
import { Address } from '../kafka/address.ts';
import { EARLIEST, LATEST, sourceSettings } from '../kafka/settings.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { kafkaProperties } from './kafka-properties.ts';
import { type Branch, type Layout, layoutOf, type PlacedStream } from './layout.ts';
import { type Topic, topicsOf } from './topics.ts';

export interface JobSettings {
  readonly name: string;
  readonly keyGroups: number;
  /** The URL of the topic from which a server takes the reports and rejects. */
  readonly results: string;
}

interface Step {
  readonly id: string;
  readonly outputs: readonly string[];
}

type Properties = Readonly<Record<string, string>>;

export interface Reader extends Step {
  readonly topics: readonly string[];
  readonly properties: Properties;
  readonly group: string | null;
  readonly start: 'earliest' | 'latest' | number;
  readonly stopsAtEnd: boolean;
  readonly skipsLost: boolean;
}

export interface Stage extends Step {
  readonly single: boolean;
}

export interface Writer {
  readonly id: string;
  readonly topic: string;
  readonly properties: Properties;
  readonly transactionPrefix: string;
}

export interface Dataflow {
  readonly version: 1;
  readonly keyGroups: number;
  readonly readers: readonly Reader[];
  /** Each after those that feed it. */
  readonly stages: readonly Stage[];
  readonly writers: readonly Writer[];
}

export const RESULTS = 'write results';

export const readerId = ({ name }: PlacedStream): string => `read ${name}`;
export const repeatsId = ({ name }: PlacedStream): string => `repeats ${name}`;
export const sidesId = ({ name }: PlacedStream): string => `sides ${name}`;
/** After the first in the pipeline's order, so that a stream which is added below leaves it alone. */
export const mergeId = ({ streams }: Branch): string => `merge ${streams[0].name}`;

/** Refuses what cannot run on Flink. `lines` tell the user how each query is split. */
export async function dataflowOf(
  pipeline: Pipeline,
  settings: JobSettings,
  warn: (message: string) => void,
): Promise<{ readonly dataflow: Dataflow; readonly lines: string[] }> {
  const layout = await layoutOf(pipeline, warn);
  const queries = layout.branches.flatMap(({ queries }) => queries);
  for (const { declared } of queries) for (const warning of declared.query.warnings) warn(warning);
  const lines = queries.map(({ declared: { name }, routing }) =>
    typeof routing === 'string' ? `${name}: runs as one task, since ${routing}` : `${name}: split by ${routing.key}`,
  );
  return { dataflow: flowOf(pipeline, layout, topicsOf(pipeline, layout), settings), lines };
}

export function flowOf(
  { directory }: Pipeline,
  { branches }: Layout,
  topics: readonly Topic[],
  { name, keyGroups, results }: JobSettings,
): Dataflow {
  const [readers, stages] = [[] as Reader[], [] as Stage[]];
  for (const branch of branches) {
    const merge = mergeId(branch);
    for (const stream of branch.streams) {
      const hasSides = stream.split.length > 0;
      const takers = [...(hasSides ? [sidesId(stream)] : []), ...(stream.isNeededWhole ? [merge] : [])];
      const repeats = stream.settings.deduplicate === undefined ? undefined : repeatsId(stream);
      readers.push(readerOf(stream, [...(repeats === undefined ? takers : [repeats]), RESULTS], directory));
      if (repeats !== undefined) stages.push({ id: repeats, outputs: takers, single: false });
      if (hasSides) stages.push({ id: sidesId(stream), outputs: [merge, RESULTS], single: false });
    }
    const written = topics.filter(({ queries }) =>
      branch.queries.some(({ declared }) => queries.includes(declared.name)),
    );
    stages.push({ id: merge, outputs: [RESULTS, ...written.map(({ id }) => id)], single: true });
  }
  const writers = [{ id: RESULTS, address: new Address(results, directory), compression: 'none' }, ...topics].map(
    ({ id, address, compression }): Writer => ({
      id,
      topic: address.topics[0],
      properties: { ...kafkaProperties(address), 'compression.type': compression },
      transactionPrefix: `quadrill-${name}-${digest(id).slice(0, 8)}`,
    }),
  );
  return { version: 1, keyGroups, readers, stages, writers };
}

function readerOf(stream: PlacedStream, outputs: readonly string[], directory: string | undefined): Reader {
  const { settings } = stream;
  const address = new Address(settings.from[0], directory, settings.at);
  const { group, start, stopsAtEnd, skipsLost } = sourceSettings(address, settings);
  return {
    id: readerId(stream),
    outputs,
    topics: address.topics,
    properties: kafkaProperties(address),
    group: group ?? null,
    start: start === EARLIEST ? 'earliest' : start === LATEST ? 'latest' : start,
    stopsAtEnd,
    skipsLost,
  };
}
