/** A query in a network: planned on its streams, with the stream of its results and, where one is kept, its guard. */
import type { FunctionRegistry } from '../../functions/registry.ts';
import { graphsNamedIn } from '../../language/named-graphs.ts';
import type { Element } from '../../terms/dataset.ts';
import { termText } from '../../terms/syntax.ts';
import type { Instant } from '../../time/window.ts';
import type { EngineOptions } from '../options.ts';
import { ContinuousQuery } from '../query/continuous-query.ts';
import { elementsOf } from '../query/result-elements.ts';
import { graphsOf } from '../query/static-data.ts';
import type { Made } from '../query/steps.ts';
import type { Report } from '../sink.ts';
import type { Entry, Partition } from '../source.ts';
import { checkSites } from '../split/check-sites.ts';
import type { Relay } from '../split/relay.ts';
import type { Stream } from '../stream/stream.ts';
import type { DeclaredQuery } from './declarations.ts';
import { Guard } from './guard.ts';
import type { Attention } from './outlet.ts';
import type { OtherModels } from './query-models.ts';

export interface MemberSetup {
  readonly declared: DeclaredQuery;
  /** One for each window, with how many elements it had given when the query began. */
  readonly streams: readonly Stream[];
  readonly since: readonly number[];
  readonly results: Stream;
  readonly options: EngineOptions;
  readonly functions: FunctionRegistry;
  readonly attention: Attention;
  readonly relay: Relay | undefined;
  readonly otherModels: OtherModels;
  /** Whether and how a query splits depends on what its streams hold. So on a guess, no split is asked of it. */
  readonly isGuess?: boolean;
}

const MOST_WARNINGS = 50;

export class Member {
  readonly declared: DeclaredQuery;
  readonly streams: readonly Stream[];
  readonly since: readonly number[];
  readonly results: Stream;
  readonly guard: Guard | undefined = undefined;
  /** The static graphs that it names and that hold nothing. */
  readonly missing: readonly string[] = [];
  readonly warnings = new Set<string>();
  /** Whether its reports are given to it, so that it has no plan and no state. */
  readonly isGiven: boolean;
  /** Undefined if it is given, and once it has failed or been dropped, which frees its state. */
  running: ContinuousQuery | undefined = undefined;
  failure: { readonly thrown: unknown } | undefined = undefined;
  reported = 0;
  /** The size of its part of the last snapshot. */
  stateBytes = 0;
  /** The relay's stage in which it takes its elements, and how many stages later its reports are made. */
  stage = 0;
  readonly depth: number = 0;
  /** Whether the reading loop waits for each of its reports. */
  isAwaited = false;
  private readonly partition: Partition;
  private readonly tell: (message: string) => void;

  constructor(setup: MemberSetup) {
    const { declared, streams, since, results, options, functions, attention, relay, otherModels, isGuess } = setup;
    const { name, query, origin, reportEmpty } = declared;
    const { tune = true, onWarning, serving, clock } = options;
    const tell = (message: string): void => {
      if (this.warnings.size < MOST_WARNINGS) this.warnings.add(message);
      onWarning?.(message);
    };
    this.declared = declared;
    this.streams = streams;
    this.since = since;
    this.results = results;
    this.partition = { id: query.text, label: `results of ${name}`, rank: 0 };
    this.tell = tell;
    this.isGiven = declared.options.givenBy !== undefined;
    if (this.isGiven) return;
    const { missing, unseen, ...graphs } = graphsOf(
      query.dataset,
      declared.options.data ?? options.data ?? {},
      'hidden',
      graphsNamedIn(query),
    );
    const service = declared.options.service ?? options.service;
    const warn = missing.length > 0 ? () => {} : tell;
    for (const graph of unseen) {
      warn(
        `GRAPH <${graph}> finds nothing: give that graph with --graph or store it, and if the query has a FROM, add FROM NAMED; a window is read with WINDOW`,
      );
    }
    const guard =
      serving &&
      new Guard(serving.limits, clock, (thrown) => {
        if (this.running === undefined) return;
        this.stop();
        this.failure = { thrown };
        serving.onFailure({ kind: 'query', name, thrown });
      });
    const { file, base, prefixes } = query;
    const planOptions = {
      ...graphs,
      functions,
      service,
      tune,
      warn,
      file,
      base,
      prefixes,
      keyExpiry: declared.options.keyExpiry,
      site: declared.options.site,
      reasoning: declared.options.reasoning,
      side: isGuess ? undefined : options.side,
    };
    for (const stream of streams) stream.scopeLabels(declared.options.labelScope ?? '');
    const facts = streams.map(({ lifting }, i) => lifting.factsSince(since[i], declared.options.lenient === true));
    this.running = new ContinuousQuery({
      name,
      query,
      origin,
      reportEmpty,
      summariseEvery: declared.options.summariseEvery,
      streams,
      facts,
      guard,
      planOptions,
      attention,
      relay,
      otherModels,
      warn: tell,
    });
    try {
      checkSites(declared, streams, isGuess ? undefined : this.running.plan.division);
    } catch (refusal) {
      this.running.stop();
      throw refusal;
    }
    this.depth = this.running.plan.split?.depth ?? 0;
    this.guard = guard;
    this.missing = missing;
  }

  /** Takes one step. What fails in it is this query's own fault. */
  async step(running: ContinuousQuery, instant: Instant): Promise<Made | undefined> {
    const made = await running.report(instant);
    this.guard?.check();
    // The next layer would take a summary that is withheld for a window with no data.
    return this.declared.paused && made.report?.summary === undefined ? undefined : made;
  }

  /** Sends on the rows that its scans still hold, as a snapshot would. Later stages must take them before that. */
  sync(): void {
    try {
      if (this.depth > 0) this.running?.sync();
    } catch (thrown) {
      if (this.guard === undefined) throw thrown;
      this.guard.fail(thrown);
    }
  }

  /** Lets the queries that read it know that it has no more reports before its watermark. */
  passWatermark(): void {
    const { results, running } = this;
    if (this.isGiven && this.streams[0].watermark === Infinity) results.watermark = Infinity;
    if (running === undefined || results.readers.length === 0) return;
    const { watermark } = running;
    const pass = (): void => {
      results.watermark = Math.max(results.watermark, watermark);
    };
    if (this.isAwaited) pass();
    else running.afterSteps(pass);
  }

  /** Hands a report to its sinks and to the queries that read it. */
  publish(report: Report): void {
    const { results, partition } = this;
    this.reported++;
    this.declared.outlet.write(report);
    if (results.readers.length === 0) return;
    if (this.isGiven && results.watermark === Infinity) {
      const warning = `"${results.name}" has reports after its last; the queries that read it get more after a restart`;
      if (!this.warnings.has(warning)) this.tell(warning);
      return;
    }
    for (const element of elementsOf(report)) {
      results.push(entryOf(element, partition, results.sequence), Math.max(element.time, results.watermark));
    }
  }

  /** In place of a step, where it is given. No later report is timed before `until`. */
  take(report: Report | undefined, until: number): void {
    if (report !== undefined) this.publish(report);
    this.results.watermark = Math.max(this.results.watermark, until);
  }

  stop(): void {
    this.running?.stop();
    this.running = undefined;
    this.stateBytes = 0;
  }
}

function entryOf({ name, time, triples }: Element, partition: Partition, offset: number): Entry {
  const text = (): string => triples.map((triple) => `${[...triple, name].map(termText).join(' ')} .`).join('\n');
  const entry: Entry = {
    time,
    partition,
    offset,
    record: undefined,
    triples,
    name: () => name,
    text,
    keep: () => entry,
  };
  return entry;
}
