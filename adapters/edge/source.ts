/** A stream of summaries: the sites' bulletins, from a broker or a socket, as one partition in order of time. */

import { MOST_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import {
  type Cursor,
  type Entry,
  type Partition,
  placeOf,
  type Sites,
  type Source,
  type SourceContext,
} from '../../engine/runtime/source.ts';
import type { Summary } from '../../engine/runtime/split/summary.ts';
import { BareEntry } from '../../engine/runtime/stream/bare-entry.ts';
import type { Saved } from '../../engine/terms/saved.ts';
import { instantText } from '../../engine/terms/term.ts';
import type { Surroundings } from '../pipeline/adapter.ts';
import type { Pipeline, StreamDescription } from '../pipeline/description.ts';
import { schemeOf } from '../pipeline/locations.ts';
import { adapterFor } from '../pipeline/schemes.ts';
import { admit, type BulletinEntry } from './admission.ts';
import type { Lack } from './bulletin.ts';
import { type Held, RollCall } from './roll-call.ts';
import { type Expected, expectedOf } from './settings.ts';

type Position = { readonly rollCall: Saved; readonly offset: number; readonly carrier: Saved };

/** In milliseconds: how often a wait is looked at, and the most that counts of a time in which the thread was held up. */
const REVIEW = 250;
const STALL = 1000;
const ONLY_TIME: Summary = { query: '', groups: [] };

export async function summarySource(
  stream: StreamDescription,
  pipeline: Pipeline,
  surroundings: Surroundings,
): Promise<Source> {
  const expected = expectedOf(stream, pipeline);
  const [location] = stream.from;
  const make = schemeOf(location).startsWith('ws')
    ? (await import('./listener.ts')).listeningSource
    : (await adapterFor(location, stream.at)).source;
  // The query is planned as for records, as it is at the sites.
  const carried: StreamDescription = { ...stream, format: 'json', unwrap: (message) => admit(message, expected) };
  return new SummarySource(make(carried, pipeline, { ...surroundings, workers: undefined }), expected, stream.name);
}

export class SummarySource implements Source, Sites {
  readonly live = true;
  readonly sites: Sites = this;
  readonly queries: readonly string[];
  readonly rollCall: RollCall;
  private context: SourceContext | undefined = undefined;
  private cursor: SummaryCursor | undefined = undefined;

  constructor(
    private readonly carrier: Source,
    private readonly expected: Expected,
    private readonly name: string,
  ) {
    this.queries = expected.queries.map((query) => query.name);
    this.rollCall = new RollCall(expected, (message) => this.context?.warn(`<${name}>: ${message}`));
  }

  describe(): ReturnType<Source['describe']> {
    return this.carrier.describe();
  }

  async open(context: SourceContext): Promise<Cursor> {
    const { resume } = context;
    const saved =
      typeof resume === 'object' && resume !== null && 'rollCall' in resume ? (resume as Position) : undefined;
    this.context = context;
    if (saved !== undefined) this.rollCall.load(saved.rollCall);
    const carrier = await this.carrier.open({ ...context, resume: saved?.carrier });
    const partition = { id: 'summaries', label: `the summaries of <${this.name}>`, rank: 0 };
    this.cursor = new SummaryCursor(carrier, this.rollCall, this.expected, partition, saved?.offset ?? 0);
    return this.cursor;
  }

  lacks(query: string, from: number, until: number): Lack[] {
    return this.rollCall.lacks(this.expected.queries[this.queries.indexOf(query)].digest, from, until);
  }

  lacking(query: string, start: number, end: number): string[] {
    return [...new Set(this.lacks(query, start, end).map(([site]) => site))].sort();
  }

  refuse(entry: Entry, reason: string): void {
    this.rollCall.lose(this.cursor?.last as Held);
    this.context?.reject({ place: placeOf(entry), reason, text: entry.text() });
  }
}

/** Invariant: the roll call changes only in `next`, and only once all that was due has been given. */
class SummaryCursor implements Cursor {
  readonly position: Cursor['position'];
  /** The summary that was given last. */
  last: Held | undefined = undefined;
  private told = -Infinity;
  private state: 'ready' | 'filling' | 'drained' | 'closed' = 'ready';
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private reviewedAt = performance.now();
  private wake = (): void => {};

  constructor(
    private readonly carrier: Cursor,
    private readonly rollCall: RollCall,
    private readonly expected: Expected,
    private readonly partition: Partition,
    private offset: number,
  ) {
    this.position =
      carrier.position &&
      ((): Position => ({ rollCall: rollCall.save(), offset: this.offset, carrier: carrier.position?.(new Map()) }));
  }

  next(): Entry | undefined {
    const { rollCall, carrier } = this;
    for (let hasReviewed = false; ; ) {
      const due = this.due();
      if (due !== undefined || rollCall.isOver || hasReviewed) return due;
      // A carrier gives nothing until it has been asked for these.
      const { partitions } = carrier;
      const entry = this.state === 'ready' ? (carrier.next() as BulletinEntry | undefined) : undefined;
      if (entry !== undefined) rollCall.take(entry.bulletin, entry.bytes);
      else {
        this.review(partitions?.some(({ id }) => carrier.hasBacklog?.(id)) ?? true);
        hasReviewed = true;
      }
    }
  }

  async fill(): Promise<boolean> {
    if (this.failure !== undefined) throw this.failure.thrown;
    if (this.rollCall.isOver || this.state === 'closed') return false;
    if (this.state === 'ready') void this.fillCarrier();
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.wake(), REVIEW);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    return true;
  }

  /** Only the roll call closes windows, never the stream's silence. */
  hasBacklog(): boolean {
    return true;
  }

  commit(): void {
    this.carrier.commit?.();
  }

  close(): Promise<void> {
    this.state = 'closed';
    this.wake();
    return this.carrier.close();
  }

  private async fillCarrier(): Promise<void> {
    this.state = 'filling';
    try {
      const hasMore = await this.carrier.fill();
      if (this.state === 'filling') this.state = hasMore ? 'ready' : 'drained';
    } catch (thrown) {
      this.failure = { thrown };
    }
    this.wake();
  }

  private review(isBehind: boolean): void {
    const now = performance.now();
    if (this.state === 'drained') this.rollCall.end();
    else if (!isBehind) this.rollCall.wait(Math.min(now - this.reviewedAt, STALL), Date.now());
    this.reviewedAt = now;
  }

  private due(): Entry | undefined {
    for (let held = this.rollCall.next(); held !== undefined; held = this.rollCall.next()) {
      const { site, query: digest, groups, until } = held.bulletin;
      const query = this.expected.queries.find((one) => one.digest === digest)?.name;
      if (query === undefined) continue;
      this.last = held;
      const { start } = held;
      const text = (): string =>
        `${query}: the summary of "${site}" from ${instantText(start)} to ${instantText(until)}`;
      return this.entryOf(start, { query, groups }, text);
    }
    const { closed } = this.rollCall;
    // The engine would reject a time that far ahead, to which a long window of today may reach.
    if (closed <= this.told || closed > Date.now() + MOST_AHEAD / 2) return undefined;
    this.told = closed;
    return this.entryOf(closed, ONLY_TIME, () => '');
  }

  private entryOf(time: number, summary: Summary, text: () => string): Entry {
    return new BareEntry(time, this.partition, ++this.offset, text, summary);
  }
}
