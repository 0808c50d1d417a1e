import type { Element } from '../../terms/dataset.ts';
import type { Instant } from '../../time/window.ts';
import type { EngineOptions } from '../options.ts';
import type { ContinuousQuery } from '../query/continuous-query.ts';
import { elementsOf } from '../query/result-elements.ts';
import type { Made } from '../query/steps.ts';
import type { Report } from '../sink.ts';
import type { Entry, Partition } from '../source.ts';
import { keptEntry, quadsText } from '../stream/kept-entry.ts';
import type { Stream } from '../stream/stream.ts';
import type { DeclaredQuery } from './declarations.ts';
import type { Guard } from './guard.ts';

export interface MemberSetup {
  readonly declared: DeclaredQuery;
  /** One for each window, with how many elements it had given when the query began. */
  readonly streams: readonly Stream[];
  readonly since: readonly number[];
  readonly results: Stream;
  readonly options: EngineOptions;
}

const MOST_WARNINGS = 50;

export abstract class Member {
  readonly declared: DeclaredQuery;
  readonly streams: readonly Stream[];
  readonly since: readonly number[];
  readonly results: Stream;
  abstract readonly guard: Guard | undefined;
  /** The static graphs that it names and that hold nothing. */
  abstract readonly missing: readonly string[];
  readonly warnings = new Set<string>();
  /** Undefined if its reports are given, and once it has failed or been dropped, which frees its state. */
  running: ContinuousQuery | undefined = undefined;
  failure: { readonly thrown: unknown } | undefined = undefined;
  reported = 0;
  /** The size of its part of the last snapshot. */
  stateBytes = 0;
  /** The relay's stage in which it takes its elements, and how many stages later its reports are made. */
  stage = 0;
  abstract readonly depth: number;
  /** Whether the reading loop waits for each of its reports. */
  isAwaited = false;
  private readonly partition: Partition;
  private readonly onWarning: EngineOptions['onWarning'];

  constructor({ declared, streams, since, results, options }: MemberSetup) {
    this.declared = declared;
    this.streams = streams;
    this.since = since;
    this.results = results;
    this.partition = { id: declared.wording, label: `results of ${declared.name}`, rank: 0 };
    this.onWarning = options.onWarning;
  }

  /** How far it has come, and its plan as lines. Both are for its status. */
  abstract get watermark(): number;
  abstract get explanation(): readonly string[];

  /** Lets the queries that read it know that it has no more reports before its watermark. */
  abstract passWatermark(): void;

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

  /** Hands a report to its sinks and to the queries that read it. */
  publish(report: Report): void {
    this.reported++;
    this.declared.outlet.write(report);
    if (this.results.readers.length > 0) this.passOn(report);
  }

  stop(): void {
    this.running?.stop();
    this.running = undefined;
    this.stateBytes = 0;
  }

  protected tell(message: string): void {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(message);
    this.onWarning?.(message);
  }

  protected passOn(report: Report): void {
    const { results, partition } = this;
    for (const element of elementsOf(report)) {
      results.push(entryOf(element, partition, results.sequence), Math.max(element.time, results.watermark));
    }
  }
}

function entryOf({ name, time, triples }: Element, partition: Partition, offset: number): Entry {
  return keptEntry({ time, partition, offset, triples, name: () => name, text: () => quadsText(name, triples) });
}
