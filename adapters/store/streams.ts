/**
 * Stored streams: their elements in order from a given point, and retention.
 *
 * Invariant: sequence numbers grow in the order of writing, over the whole store, and none is used twice.
 */
import type { Report, StreamElement } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import type { Triple } from '../../engine/terms/row.ts';
import { iri, string, type Term } from '../../engine/terms/term.ts';
import { Batch } from './batch.ts';
import { DEFAULT_GRAPH, VALUE } from './quad-cursor.ts';
import { backwards, collect, leadingIds, Scan, scanPrefix } from './scan.ts';
import { GENERATED_AT_TIME, StreamWriter } from './stream-writer.ts';
import { NAME, REPORT, SEQUENCE, STREAM, type Tables, TIME } from './tables.ts';
import type { TupleIndex } from './tuple-index.ts';
import { filterTuples, firstKey, lastKey, WIDTH } from './tuples.ts';

/** An element without its graph. `name` holds until the store changes. */
export interface Listed extends Pick<StoredElement, 'sequence' | 'time'> {
  name(): Term;
}

export interface StoredElement extends Element {
  /** Its place in the order of arrival. */
  readonly sequence: number;
  /** The report that it is part of; undefined for an input element. */
  readonly report: Term | undefined;
}

/** An element, or the end of a report, before anything of its content is read. */
export interface Listing {
  readonly sequence: number;
  readonly time: number;
  /** Undefined at the end of a report, which even one with no rows has. */
  readonly name: Term | undefined;
  readonly report: Term | undefined;
  element(): StoredElement;
}

/** Retention commits after about this many elements, which bounds its memory and the wait of other writers. */
const DROP_STEP = 8192;

export class StoredStreams {
  private readonly listeners = new Set<(stream: string, count: number) => void>();

  constructor(private readonly tables: Tables) {}

  /** The streams and queries that have something stored. */
  names(): string[] {
    const { listingsByTime, dictionary } = this.tables;
    return Array.from(leadingIds(listingsByTime), (id) => dictionary.term(id).value);
  }

  /** What was last written under a name, if anything is stored under it. */
  contentOf(stream: string): 'elements' | 'reports' | undefined {
    const listing = this.lastListing(stream);
    return listing && (listing[REPORT] === 0 ? 'elements' : 'reports');
  }

  /** All or nothing. */
  writeElements(elements: Iterable<StreamElement>): void {
    this.write((writer) => {
      for (const element of elements) writer.writeElement(element);
    });
  }

  /** All or nothing. Gives those that took the place of a different one. */
  writeReports(reports: Iterable<Report>): Report[] {
    const replacing: Report[] = [];
    this.write((writer) => {
      for (const report of reports) if (writer.writeReport(report)) replacing.push(report);
    });
    return replacing;
  }

  /** By time and then arrival, from `time` on. Of the elements at that very time, only those after `sequence`. */
  byTime(stream: string, time = -Infinity, sequence = 0): Generator<StoredElement> {
    return this.read(this.tables.listingsByTime, stream, time, sequence + 1);
  }

  /** In the order of writing, after `sequence`. A reader that goes on from its last element misses no late one. */
  byArrival(stream: string, sequence = 0): Generator<StoredElement> {
    return this.read(this.tables.listingsByArrival, stream, sequence + 1);
  }

  /** As `byArrival`, for a reader that needs few of the graphs or none. */
  *arrivals(stream: string, sequence = 0): Generator<Listed> {
    const streamId = this.idOf(string(stream));
    const scan = new Scan(this.tables.listingsByArrival, firstKey(streamId, sequence + 1), lastKey(streamId));
    const { places } = this.tables.listingsByArrival;
    const { dictionary } = this.tables;
    while (scan.next()) {
      const { tuples, at } = scan;
      const id = tuples[at + places[NAME]];
      if (id === 0) continue;
      yield {
        sequence: tuples[at + places[SEQUENCE]],
        time: tuples[at + places[TIME]],
        name: () => dictionary.term(id),
      };
    }
  }

  /** In the order of writing after a sequence number, or by time from a time on. */
  *listings(stream: string, from: { readonly after: number } | { readonly since: number }): Generator<Listing> {
    const { listingsByArrival, listingsByTime, dictionary } = this.tables;
    const [index, first] = 'after' in from ? [listingsByArrival, from.after + 1] : [listingsByTime, from.since];
    const id = this.idOf(string(stream));
    const scan = new Scan(index, firstKey(id, first), lastKey(id));
    for (let next = collect(index, scan, [], 1); next.length > 0; next = collect(index, scan, [], 1)) {
      const listing = next;
      const [name, report] = [NAME, REPORT].map((at) => (listing[at] === 0 ? undefined : dictionary.term(listing[at])));
      yield { sequence: listing[SEQUENCE], time: listing[TIME], name, report, element: () => this.elementOf(listing) };
    }
  }

  /** The newest `count` elements in the order of writing, oldest first. With `before`, only those that precede it. */
  latest(stream: string, count: number, before = Infinity): StoredElement[] {
    const elements: StoredElement[] = [];
    const id = this.idOf(string(stream));
    for (const listing of backwards(this.tables.listingsByArrival, firstKey(id), firstKey(id, before))) {
      if (elements.length >= count) break;
      if (listing[NAME] !== 0) elements.push(this.elementOf(listing));
    }
    return elements.reverse();
  }

  /** The number after which the last `count` elements follow, in whole reports. An empty report counts as one. */
  sequenceBeforeLast(stream: string, count: number): number {
    const id = this.idOf(string(stream));
    let [found, wasReport] = [0, false];
    for (const listing of backwards(this.tables.listingsByArrival, firstKey(id), firstKey(id, Infinity))) {
      const isReport = listing[NAME] === 0;
      if (isReport && wasReport) found++;
      if (found >= count && (isReport || listing[REPORT] === 0)) return listing[SEQUENCE];
      if (!isReport) found++;
      wasReport = isReport;
    }
    return 0;
  }

  /** Up to `count` different times, going back in the order of writing. From each it goes to before its first use. */
  latestTimes(stream: string, count: number): number[] {
    const { listingsByArrival, listingsByTime } = this.tables;
    const id = this.idOf(string(stream));
    const times: number[] = [];
    for (let before = Infinity; times.length < count; ) {
      const [listing] = backwards(listingsByArrival, firstKey(id), firstKey(id, before));
      if (listing === undefined) break;
      times.push(listing[TIME]);
      before = collect(listingsByTime, scanPrefix(listingsByTime, id, listing[TIME]), [], 1)[SEQUENCE];
    }
    return times;
  }

  /** `byArrival` from this number gives only what is written later. It is 0 for a stream with nothing stored. */
  lastSequence(stream: string): number {
    return this.lastListing(stream)?.[SEQUENCE] ?? 0;
  }

  /**
   * The number from which `byArrival` goes on after an element, or after all of a report. Of several elements with one
   * name, it is the last one's. Undefined if the stream does not hold it, or no longer does.
   */
  sequenceOf(stream: string, name: string | Term): number | undefined {
    const streamId = this.idOf(string(stream));
    const id = this.idOf(typeof name === 'string' ? iri(name) : name);
    if (id === 0) return undefined;
    for (const index of [this.tables.listingsByName, this.tables.listingsByReport]) {
      const listings = collect(index, scanPrefix(index, id));
      let last = 0;
      for (let at = 0; at < listings.length; at += WIDTH) {
        if (listings[at + STREAM] === streamId) last = Math.max(last, listings[at + SEQUENCE]);
      }
      if (last > 0) return last;
    }
    return undefined;
  }

  /**
   * Calls back after each commit through this handle, once for each stream that it added to. The writer waits for the
   * listener, which must not throw. Gives the function that ends the calls.
   */
  onAdded(listener: (stream: string, count: number) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /**
   * Removes the elements and reports before `time`, with what the default graph says of them and the terms that only
   * they use, and tells how many elements that was. A graph that is listed elsewhere too stays.
   */
  dropBefore(stream: string, time: number): number {
    let dropped = 0;
    for (let more = true; more; ) {
      const step = this.dropSome(stream, time, DROP_STEP);
      dropped += step.dropped;
      more = step.more;
    }
    return dropped;
  }

  /** One commit of `dropBefore`, for about `limit` elements. With nothing to remove, it does not wait for the lock. */
  dropSome(stream: string, time: number, limit: number): { dropped: number; more: boolean } {
    if (this.oldest(stream, time, 1).length === 0) return { dropped: 0, more: false };
    return Batch.run(this.tables, (batch) => {
      const listings = this.oldest(stream, time, limit);
      this.drop(batch, listings);
      const dropped = filterTuples(listings, (at) => listings[at + NAME] !== 0).length / WIDTH;
      return { dropped, more: listings.length >= limit * WIDTH };
    });
  }

  private write(work: (writer: StreamWriter) => void): void {
    Batch.run(this.tables, (batch) => {
      const writer = new StreamWriter(batch);
      work(writer);
      writer.apply();
      this.tables.environment.afterCommit(() => {
        for (const [stream, count] of writer.grown) for (const listener of [...this.listeners]) listener(stream, count);
      });
    });
  }

  private lastListing(stream: string): readonly number[] | undefined {
    const id = this.idOf(string(stream));
    const [listing] = backwards(this.tables.listingsByArrival, firstKey(id), lastKey(id));
    return listing;
  }

  private idOf(term: Term): number {
    this.tables.environment.enter();
    return this.tables.dictionary.find(term);
  }

  private *read(index: TupleIndex, stream: string, ...from: number[]): Generator<StoredElement> {
    const id = this.idOf(string(stream));
    const scan = new Scan(index, firstKey(id, ...from), lastKey(id));
    for (let listing = collect(index, scan, [], 1); listing.length > 0; listing = collect(index, scan, [], 1)) {
      if (listing[NAME] !== 0) yield this.elementOf(listing);
    }
  }

  private elementOf(listing: readonly number[]): StoredElement {
    const { dictionary, quads } = this.tables;
    const name = dictionary.term(listing[NAME]);
    const cursor = quads.match({ subject: undefined, predicate: undefined, object: undefined, graph: name });
    const triples: Triple[] = [];
    for (let quad = cursor.next(); quad; quad = cursor.next()) triples.push([quad[0], quad[1], quad[2]]);
    const report = listing[REPORT] === 0 ? undefined : dictionary.term(listing[REPORT]);
    return { name, time: listing[TIME], triples, sequence: listing[SEQUENCE], report };
  }

  /** One step's listings. They do not end in the middle of a report. */
  private oldest(stream: string, time: number, limit: number): number[] {
    const { listingsByTime } = this.tables;
    const id = this.idOf(string(stream));
    const scan = new Scan(listingsByTime, firstKey(id), firstKey(id, time));
    const listings = collect(listingsByTime, scan, [], limit);
    for (let at = listings.length - WIDTH; listings[at + REPORT] > 0 && listings[at + NAME] > 0; at += WIDTH) {
      collect(listingsByTime, scan, listings, 1);
    }
    return listings;
  }

  private drop(batch: Batch, listings: number[]): void {
    const { listingsByName, listingsByReport, dictionary, quads } = this.tables;
    const { byGraph } = quads;
    const timePredicate = dictionary.find(GENERATED_AT_TIME);
    const going = new Set(listings.filter((_, at) => at % WIDTH === SEQUENCE));
    const staying = (index: TupleIndex, id: number): number[] => {
      const all = collect(index, scanPrefix(index, id));
      return filterTuples(all, (at) => !going.has(all[at + SEQUENCE]));
    };
    const done = new Set<number>();
    for (let at = 0; at < listings.length; at += WIDTH) {
      const name = listings[at + NAME];
      const subject = name || listings[at + REPORT];
      if (done.has(subject)) continue;
      done.add(subject);
      const others = staying(name === 0 ? listingsByReport : listingsByName, subject);
      if (others.length === 0) {
        collect(byGraph, scanPrefix(byGraph, DEFAULT_GRAPH, subject), batch.removedQuads);
        if (name !== 0) collect(byGraph, scanPrefix(byGraph, name), batch.removedQuads);
      } else {
        const times = new Set(others.filter((_, i) => i % WIDTH === TIME));
        const stated = collect(byGraph, scanPrefix(byGraph, DEFAULT_GRAPH, subject, timePredicate));
        for (const number of filterTuples(stated, (i) => !times.has(stated[i + VALUE])))
          batch.removedQuads.push(number);
      }
    }
    batch.removedListings = listings;
  }
}
