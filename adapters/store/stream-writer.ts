/**
 * Writes elements and reports: each element as a named graph, its time in the default graph, and a listing in its
 * stream.
 *
 * Invariant: writing the same again changes nothing, not even a sequence number.
 */
import { isElementIri } from '../../engine/runtime/identity.ts';
import { describeReport, elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Report, StreamElement } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { dateTime, iri, string, type Term } from '../../engine/terms/term.ts';
import { PROV } from '../../engine/terms/vocabulary.ts';
import type { Batch } from './batch.ts';
import { DEFAULT_GRAPH, GRAPH, OBJECT, PREDICATE } from './quad-cursor.ts';
import { collect, scanPrefix } from './scan.ts';
import { NAME, STREAM } from './tables.ts';
import { filterTuples, sortTuples, WIDTH } from './tuples.ts';

export const GENERATED_AT_TIME: Term = iri(`${PROV}generatedAtTime`);

export class StreamWriter {
  /** The listings, reports and elements that are in the batch, and so not yet in the indexes. */
  private readonly pending = new Set<string>();
  /** How many listings it has added to each stream. */
  readonly grown = new Map<string, number>();
  private time: Term = dateTime(0);

  constructor(private readonly batch: Batch) {}

  writeElement(element: StreamElement): void {
    if (isElementIri(element.name.value)) this.replaceElement(element);
    else this.mergeElement(element);
    if (this.batch.full) this.apply();
  }

  /** A name that the engine made stands for one entry of one input, so what is stored under it is an older reading. */
  private replaceElement(element: StreamElement): void {
    this.claim(element.name.value);
    const { batch } = this;
    const { dictionary, listingsByName, environment, quads } = batch.tables;
    const stream = dictionary.intern(string(element.stream));
    const { lastTerm } = environment.counters;
    const start = batch.addedQuads.length;
    const name = this.addElement(element);
    if (name > lastTerm) {
      this.list(stream, element.time, name, 0);
      return;
    }

    const { byGraph } = quads;
    const listings = collect(listingsByName, scanPrefix(listingsByName, name));
    const streams = new Set(listings.filter((_, at) => at % WIDTH === STREAM));
    const old = collect(byGraph, scanPrefix(byGraph, DEFAULT_GRAPH, name, dictionary.find(GENERATED_AT_TIME)));
    collect(byGraph, scanPrefix(byGraph, name), old);
    if (this.areSame(old, batch.addedQuads.slice(start))) {
      if (!streams.has(stream)) this.list(stream, element.time, name, 0);
    } else {
      this.remove(old, listings);
      for (const listed of streams.add(stream)) this.list(listed, element.time, name, 0);
    }
  }

  /** Elements that came with one name are parts of one graph. */
  private mergeElement(element: StreamElement): void {
    const { dictionary, listingsByName, environment } = this.batch.tables;
    const stream = dictionary.intern(string(element.stream));
    const { lastTerm } = environment.counters;
    const name = this.addElement(element);
    const key = `${name} ${element.time} ${stream}`;
    const listed =
      name <= lastTerm && (this.pending.has(key) || scanPrefix(listingsByName, name, element.time, stream).next());
    this.pending.add(key);
    if (!listed) this.list(stream, element.time, name, 0);
  }

  /** A report replaces whatever was stored under its IRI. Tells whether that was a different one. */
  writeReport(report: Report): boolean {
    this.claim(report.iri);
    const { batch } = this;
    const { dictionary, listingsByReport, environment } = batch.tables;
    const { lastTerm } = environment.counters;
    const id = dictionary.intern(iri(report.iri));
    const stream = dictionary.intern(string(report.query));
    const start = batch.addedQuads.length;
    const names = elementsOf(report).map((element) => this.addElement(element));
    for (const triple of describeReport(report)) batch.add(triple, DEFAULT_GRAPH);

    const earlier = id > lastTerm ? [] : collect(listingsByReport, scanPrefix(listingsByReport, id));
    const replaced = earlier.length > 0 && this.supersede(id, earlier, batch.addedQuads.slice(start));
    if (earlier.length === 0 || replaced) for (const name of [...names, 0]) this.list(stream, report.time, name, id);
    if (batch.full) this.apply();
    return replaced;
  }

  /** What is to be replaced must be in the indexes, where it can be found. */
  private claim(name: string): void {
    if (this.pending.has(name)) this.apply();
    this.pending.add(name);
  }

  private addElement({ name, time, triples }: Element): number {
    const graph = this.batch.tables.dictionary.intern(name);
    for (const triple of triples) this.batch.add(triple, graph);
    if (this.time.number !== time) this.time = dateTime(time);
    this.batch.add([name, GENERATED_AT_TIME, this.time], DEFAULT_GRAPH);
    return graph;
  }

  private list(stream: number, time: number, name: number, report: number): void {
    this.batch.addedListings.push(
      stream,
      time + 0,
      ++this.batch.tables.environment.counters.lastSequence,
      name,
      report,
    );
  }

  /** Removes the earlier report unless it is the same, and tells whether it did. */
  private supersede(report: number, listings: number[], fresh: number[]): boolean {
    const { batch } = this;
    const { byGraph } = batch.tables.quads;
    const names = new Set(listings.filter((_, at) => at % WIDTH === NAME));
    names.delete(0);

    // What users have said of a report or its elements in other words is not part of it.
    const predicates = new Set([batch.tables.dictionary.find(GENERATED_AT_TIME)]);
    for (let at = 0; at < fresh.length; at += WIDTH) {
      if (fresh[at + GRAPH] === DEFAULT_GRAPH) predicates.add(fresh[at + PREDICATE]);
    }
    const described: number[] = [];
    for (const subject of new Set([report, ...names]))
      collect(byGraph, scanPrefix(byGraph, DEFAULT_GRAPH, subject), described);
    const old = filterTuples(
      described,
      (at) => predicates.has(described[at + PREDICATE]) || described[at + OBJECT] === report,
    );
    for (const name of names) collect(byGraph, scanPrefix(byGraph, name), old);
    if (this.areSame(old, fresh)) return false;
    this.remove(old, listings);
    return true;
  }

  private areSame(these: number[], those: number[]): boolean {
    const [a, b] = [these, those].map((quads) => sortTuples(quads, this.batch.tables.quads.bySubject.order));
    return a.length === b.length && a.every((number, at) => number === b[at]);
  }

  private remove(quads: readonly number[], listings: readonly number[]): void {
    for (const number of quads) this.batch.removedQuads.push(number);
    for (const number of listings) this.batch.removedListings.push(number);
  }

  apply(): void {
    const { dictionary } = this.batch.tables;
    dictionary.save();
    const counts = new Map<number, number>();
    const listings = this.batch.addedListings;
    for (let at = STREAM; at < listings.length; at += WIDTH)
      counts.set(listings[at], (counts.get(listings[at]) ?? 0) + 1);
    for (const [id, count] of counts) {
      const [{ value }] = dictionary.terms([id]);
      this.grown.set(value, (this.grown.get(value) ?? 0) + count);
    }
    this.batch.apply();
    this.pending.clear();
  }
}
