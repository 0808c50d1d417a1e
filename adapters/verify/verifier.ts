/**
 * `--verify`: listens to an engine's streams and queries, answers every window again, and fails the run at the first
 * difference. It sees the engine only through sinks.
 */
import { getHeapStatistics } from 'node:v8';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Report, Sink, StreamElement } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { blank, Kind, type Term } from '../../engine/terms/term.ts';
import { Oracle } from './oracle.ts';
import { Oxigraph } from './oxigraph.ts';
import { type CheckedQuery, QueryCheck } from './query-check.ts';
import { unscheduled } from './schedule.ts';
import { type Checked, Tally } from './tally.ts';

interface VerifiedStream {
  readonly name: string;
  readonly live: boolean;
  readonly options?: { readonly clock?: string };
  to(sink: Sink<StreamElement>): unknown;
}

/** What is needed of an `Engine`. */
export interface VerifiedEngine {
  readonly streams: readonly VerifiedStream[];
  readonly queries: readonly (CheckedQuery & { to(sink: Sink<Report>): unknown })[];
}

/** The same as the engine was given. */
export interface VerifyOptions {
  readonly data?: StaticData | undefined;
  readonly functions?: FunctionRegistry | undefined;
}

export interface Verification {
  /** A few lines for each query: how many windows were checked by whom, and what was not checked and why. */
  summary(): string;
  /** The windows of all queries so far. */
  checked(): Checked;
}

const ELEMENTS_BETWEEN_HEAP_CHECKS = 10_000;

let resultElements = 0;

/** Call it after all streams and queries have been added, and before the run. */
export function verify(
  engine: VerifiedEngine,
  { data, functions = new FunctionRegistry() }: VerifyOptions = {},
): Verification {
  const producers = [...engine.streams, ...engine.queries];
  // A query's results also go by the name after its REGISTER.
  const producerOf = (stream: string): unknown =>
    producers.find(({ name }) => name === stream) ?? engine.queries.find(({ query }) => query.name === stream);
  const readsRequests = ({ query }: CheckedQuery): boolean =>
    query.windows.some(({ stream }) => {
      const producer = producerOf(stream) as VerifiedStream | CheckedQuery | undefined;
      return producer !== undefined && ('query' in producer ? readsRequests(producer) : producer.options?.clock);
    });
  const watches = engine.queries.map((handle) => {
    const names = [...new Set(handle.query.windows.map(({ stream }) => stream))];
    const reads = producers.flatMap((producer) => names.filter((name) => producerOf(name) === producer));
    const finite = reads.every((name) => engine.streams.some((stream) => stream.name === name && !stream.live));
    const options = { data, functions, reasoning: handle.options?.reasoning };
    const oracle = (oxigraph: Oxigraph): Oracle => new Oracle(handle.query, oxigraph, options);
    return new Watch(handle, reads, finite, () => readsRequests(handle), oracle);
  });
  const readersOf = (producer: unknown): { watch: Watch; stream: string }[] =>
    watches.flatMap((watch) =>
      watch.streams.filter((name) => producerOf(name) === producer).map((stream) => ({ watch, stream })),
    );
  for (const stream of engine.streams) {
    const readers = readersOf(stream);
    if (readers.length === 0) continue;
    stream.to({
      write: (element) => {
        for (const { watch } of readers) watch.element(element);
      },
    });
  }
  for (const [i, handle] of engine.queries.entries()) {
    const readers = readersOf(handle);
    handle.to({
      open: () => watches[i].open(),
      write: (report) => {
        watches[i].report(report);
        for (const element of readers.length > 0 ? elementsOf(report).map(withOwnBlankNodes) : []) {
          for (const { watch, stream } of readers) watch.element({ ...element, stream, arrival: element.time });
        }
      },
      close: (complete) =>
        watches[i].close(
          complete,
          engine.streams.some(({ live }) => live),
        ),
    });
  }
  const total = (key: keyof Checked): number => watches.reduce((sum, { tally }) => sum + tally[key], 0);
  return {
    summary: () => watches.map(({ tally, handle }) => tally.describe(handle.name)).join('\n'),
    checked: () => ({ oxigraph: total('oxigraph'), reference: total('reference'), unchecked: total('unchecked') }),
  };
}

/** Two results may hold the same blank node, but as elements each has its own. */
function withOwnBlankNodes(element: Element): Element {
  const owner = resultElements++;
  const own = (term: Term): Term => (term.kind === Kind.Blank ? blank(`result${owner}_${term.value}`) : term);
  return {
    ...element,
    triples: element.triples.map(([subject, predicate, object]) => [own(subject), predicate, own(object)]),
  };
}

/** One query's check, for as long as it can go on. */
class Watch {
  readonly tally = new Tally();
  private check: QueryCheck | undefined = undefined;
  private stopped = '';
  private elements = 0;

  constructor(
    readonly handle: CheckedQuery,
    readonly streams: readonly string[],
    /** Whether it reads only finite sources, whose elements come in one time order. */
    private readonly finite: boolean,
    private readonly readsRequests: () => boolean,
    private readonly oracle: (oxigraph: Oxigraph) => Oracle,
  ) {}

  async open(): Promise<void> {
    const { query, options } = this.handle;
    const reason = options?.findsInconsistencies ? 'inconsistencies have no second implementation' : unscheduled(query);
    if (reason) this.stop(reason);
    else if (this.readsRequests())
      this.stop('it reads a stream that another times, whose place in the order is not known');
    else this.check = new QueryCheck(this.handle, this.streams, this.oracle(await Oxigraph.load()), this.tally);
  }

  element(element: StreamElement): void {
    if (++this.elements % ELEMENTS_BETWEEN_HEAP_CHECKS === 0) {
      const heap = getHeapStatistics();
      if (heap.used_heap_size > 0.6 * heap.heap_size_limit) this.stop('the windows are too large to hold');
    }
    this.check?.element(element);
    if (this.finite) this.check?.watermark(element.time);
  }

  report(report: Report): void {
    if (this.check) this.check.report(report);
    else this.tally.skipped(this.stopped);
  }

  close(complete: boolean, live: boolean): void {
    if (complete) this.check?.finish(live);
    else this.stop('the run stopped before the next element showed what was due');
  }

  private stop(reason: string): void {
    this.check?.abandon(reason);
    this.check = undefined;
    this.stopped ||= reason;
  }
}
