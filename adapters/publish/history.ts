/** A stored stream as the items that were published: in the order of writing, with SELECT reports put together again. */
import { setImmediate as breathe } from 'node:timers/promises';
import { fieldPredicate } from '../../engine/mapping/default-values.ts';
import type { AnswerShape, Report } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { iri, type Term } from '../../engine/terms/term.ts';
import { FIELD, QD } from '../../engine/terms/vocabulary.ts';
import { parseTime } from '../formats/event-time.ts';
import type { Store } from '../store/store.ts';
import type { Listing } from '../store/streams.ts';
import { type Item, idOf, nameOfText, START } from './item.ts';

const LISTINGS_BETWEEN_BREATHS = 4096;

export interface StoredItem {
  /** Reading goes on after the item from this number. */
  readonly sequence: number;
  readonly time: number;
  /** To be called before the store changes. */
  read(): Item;
}

export class History {
  constructor(
    private readonly store: Store,
    private readonly stream: string,
    /** Undefined unless the stream is a query's results. */
    private readonly shape: AnswerShape | undefined,
  ) {}

  get lastSequence(): number {
    return this.store.streams.lastSequence(this.stream);
  }

  get last(): Listing | undefined {
    const [last] = this.store.streams.listings(this.stream, { after: this.lastSequence - 1 });
    return last;
  }

  /** The id from which a subscriber gets only what is stored later. */
  get lastId(): string {
    const { last } = this;
    return last === undefined ? START : idOf((last.name ?? last.report) as Term, last.time);
  }

  latest(count: number): Element[] {
    return this.store.streams.latest(this.stream, count);
  }

  element(id: string): Element | undefined {
    const sequence = this.sequenceOf(id);
    if (sequence === undefined) return undefined;
    const [listing] = this.store.streams.listings(this.stream, { after: sequence - 1 });
    return listing?.name === undefined ? undefined : listing.element();
  }

  /** `id` may also be an element's bare name, or the end of a report's window. Undefined if the store does not hold it. */
  sequenceOf(id: string): number | undefined {
    if (id === START) return 0;
    const { streams } = this.store;
    if (/^\d{4}-/.test(id)) {
      const end = parseTime(id) ?? Number.NaN;
      const reports = this.between(end - 1, end).filter(({ name }) => name === undefined);
      return reports.findLast(({ report }) => this.edge(report as Term, 'windowEnd') === end)?.sequence;
    }
    const [, text = id, written] = /^(.*) (-?\d+)$/s.exec(id) ?? [];
    const [name, time] = [nameOfText(text), Number(written)];
    const last = streams.sequenceOf(this.stream, name);
    if (last === undefined || written === undefined) return last;
    const [listing] = streams.listings(this.stream, { after: last - 1 });
    return listing.time === time ? last : this.between(time, time).find((other) => name.equals(other.name))?.sequence;
  }

  /** The number after which all items from that time on are found. */
  async sequenceBefore(since: number): Promise<number> {
    let [before, count] = [this.lastSequence, 0];
    for (const { sequence } of this.store.streams.listings(this.stream, { since })) {
      before = Math.min(before, sequence - 1);
      if (++count % LISTINGS_BETWEEN_BREATHS === 0) await breathe();
    }
    return before;
  }

  sequenceBeforeLast(count: number): number {
    return this.store.streams.sequenceBeforeLast(this.stream, count);
  }

  /** With `asReports`, the rows of a report come as one item. */
  *items(after: number, asReports: boolean): Generator<StoredItem> {
    let rows: Listing[] = [];
    let previous: Listing | undefined;
    for (const listing of this.store.streams.listings(this.stream, { after })) {
      const { sequence, time, name, report } = listing;
      if (name === undefined) {
        const [whole, isGraph] = [rows, report?.equals(previous?.name)];
        rows = [];
        if (asReports && !isGraph) yield { sequence, time, read: () => this.reportOf(listing, whole) };
      } else if (asReports && report !== undefined && !report.equals(name)) rows.push(listing);
      else yield { sequence, time, read: listing.element };
      previous = listing;
    }
  }

  private between(first: number, last: number): Listing[] {
    const found: Listing[] = [];
    if (Number.isNaN(first)) return found;
    for (const listing of this.store.streams.listings(this.stream, { since: first })) {
      if (listing.time > last) break;
      found.push(listing);
    }
    return found;
  }

  /** A report of an earlier query with this name may have other variables. They follow the present ones. */
  private reportOf({ report, time }: Listing, listings: readonly Listing[]): Report {
    const { form, variables } = this.shape as AnswerShape;
    const columns = new Map(variables.map((variable) => [fieldPredicate(variable).value, variable]));
    const solutions = listings.map(({ element }) => new Map(element().triples.map(([, p, o]) => [p.value, o])));
    for (const solution of solutions) {
      for (const key of solution.keys()) if (!columns.has(key)) columns.set(key, key.slice(FIELD.length));
    }
    const [name, keys] = [report as Term, [...columns.keys()]];
    const lacks = this.lacksOf(name);
    return {
      ...(lacks.length > 0 && { lacks }),
      form,
      variables: [...columns.values()],
      rows: solutions.map((solution) => keys.map((key) => solution.get(key))),
      triples: [],
      query: this.stream,
      iri: name.value,
      start: this.edge(name, 'windowStart') ?? time,
      end: this.edge(name, 'windowEnd') ?? time,
      time,
    };
  }

  private lacksOf(subject: Term): string[] {
    const quads = this.store.match({ subject, predicate: iri(`${QD}lacks`), object: undefined, graph: 'default' });
    const sites: string[] = [];
    for (let quad = quads.next(); quad; quad = quads.next()) sites.push(quad[2].value);
    return sites.sort();
  }

  private edge(subject: Term, property: 'windowStart' | 'windowEnd'): number | undefined {
    const predicate = iri(QD + property);
    return this.store.match({ subject, predicate, object: undefined, graph: 'default' }).next()?.[2].number;
  }
}
