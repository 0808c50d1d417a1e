/**
 * What a stream has lately said of each subject with some predicates, and when it last said it. All the queries that
 * ask for those predicates share one, so an element costs one look-up however many there are.
 *
 * Most subjects occur in one element only, and are just logged. Invariant: the others, and the statements of each,
 * are in the order in which they last arrived.
 */
import type { Row, Triple } from '../terms/row.ts';
import { type RowEntry, RowMap } from '../terms/row-map.ts';
import type { Saved } from '../terms/saved.ts';
import type { Term } from '../terms/term.ts';
import type { Incoming } from './feed.ts';
import type { StateEntry } from './operator.ts';
import { NO_ENTRY, SubjectLog } from './subject-log.ts';

export interface Statement {
  readonly triple: Triple;
  /** The newest time of an element that has stated it; and what that was before the element `order` did. */
  time: number;
  before: number;
  order: number;
  arrival: number;
}

export interface Subject {
  /** Its last element's triples about it, which may repeat. */
  triples: readonly Triple[];
  /** For each predicate. Undefined while only one element has had the subject. */
  readonly statements: RowMap<Statement>[] | undefined;
}

interface Recurring extends Subject {
  /** The newest time of its elements. */
  time: number;
  readonly statements: RowMap<Statement>[];
}

const SUBJECT = [0];
export const OBJECT = [2];
/** The `order` of any element before the one in hand. */
const EARLIER = -1;
const NO_SUBJECTS: readonly Subject[] = [];
/** Among so many, to look at each subject is quicker than to make an index. */
const FEW_TRIPLES = 16;

export class SubjectHistory {
  private readonly single = new SubjectLog();
  private readonly recurring = new RowMap<Recurring>(SUBJECT);
  /** For each reader, the time before which it needs nothing. */
  private readonly horizons: number[] = [];
  private horizon = -Infinity;
  private order = -1;
  private touched = NO_SUBJECTS;

  /** Each gives way to the stream's own object for it, which comes again. */
  readonly predicates: Term[];

  constructor(predicates: readonly Term[]) {
    this.predicates = [...predicates];
  }

  /** Gives the reader's number. */
  addReader(): number {
    return this.horizons.push(-Infinity) - 1;
  }

  /** A reader that has left needs nothing from any time. */
  get isRead(): boolean {
    return this.horizons.some((horizon) => horizon < Infinity);
  }

  /** Takes the element in, unless it has been already, and gives the subjects that it speaks of. */
  note(element: Incoming): readonly Subject[] {
    if (element.order === this.order) return this.touched;
    this.order = element.order;
    const triples = this.wanted(element.triples);
    if (triples.length === 0) this.touched = NO_SUBJECTS;
    else if (hasOneSubject(triples)) this.touched = [this.add(triples, element)];
    else this.touched = bySubject(triples).map((some) => this.add(some, element));
    return this.touched;
  }

  indexOf(predicate: Term): number {
    const { predicates } = this;
    for (let i = 0; i < predicates.length; i++) if (predicates[i] === predicate) return i;
    for (let i = 0; i < predicates.length; i++) {
      if (!predicates[i].equals(predicate)) continue;
      predicates[i] = predicate;
      return i;
    }
    return -1;
  }

  forget(reader: number, before: number): void {
    this.horizons[reader] = before;
    this.horizon = Math.min(...this.horizons);
    this.single.dropBefore(this.horizon);
    dropOld(this.recurring, this.horizon);
  }

  *save(): Iterable<StateEntry> {
    const { single } = this;
    for (let entry = single.first; entry < single.end; entry++) {
      const subject = single.subjectOf(entry);
      if (subject !== undefined) yield [[subject], [single.timeOf(entry), single.triplesOf(entry), undefined]];
    }
    for (const { key, value } of this.recurring) {
      const lists = value.statements.map((map) =>
        Array.from(map, ({ value: { triple, time, arrival } }) => [triple, time, arrival]),
      );
      yield [[key[0]], [value.time, value.triples, lists]];
    }
  }

  load(key: Row, saved: Saved): void {
    const [time, triples, lists] = saved as [number, Triple[], [Triple, number, number][][] | undefined];
    const statements = lists?.map((list) => {
      const map = new RowMap<Statement>(OBJECT);
      for (const [triple, time, arrival] of list)
        map.insert(triple, { triple, time, before: time, order: EARLIER, arrival });
      return map;
    });
    if (statements === undefined) this.single.add(triples, time);
    else this.recurring.insert(key, { time, triples, statements });
  }

  private wanted(triples: readonly Triple[]): readonly Triple[] {
    let count = 0;
    for (let i = 0; i < triples.length; i++) if (this.indexOf(triples[i][1]) >= 0) count++;
    if (count === triples.length) return triples;
    const some = new Array<Triple>(count);
    for (let i = 0, at = 0; at < count; i++) if (this.indexOf(triples[i][1]) >= 0) some[at++] = triples[i];
    return some;
  }

  /** `triples` are all of the element's about one subject. */
  private add(triples: readonly Triple[], { time, arrival, order }: Incoming): Subject {
    const { recurring, single } = this;
    let entry = recurring.size === 0 ? undefined : recurring.findBy(triples[0], SUBJECT);
    if (entry === undefined) {
      const logged = single.find(triples[0][0]);
      if (logged === NO_ENTRY) {
        single.add(triples, time);
        return { triples, statements: undefined };
      }
      entry = this.recur(logged);
    }
    const subject = entry.value;
    for (const statements of subject.statements) dropOld(statements, this.horizon);
    recurring.renew(entry);
    subject.time = Math.max(subject.time, time);
    subject.triples = triples;
    this.state(subject.statements, triples, time, arrival, order);
    return subject;
  }

  /** Takes a subject out of the log, since a second element has it. */
  private recur(logged: number): RowEntry<Recurring> {
    const { single } = this;
    const [time, triples] = [single.timeOf(logged), single.triplesOf(logged)];
    const statements = this.predicates.map(() => new RowMap<Statement>(OBJECT));
    single.remove(logged);
    this.state(statements, triples, time, time, EARLIER);
    return this.recurring.insert(triples[0], { time, triples, statements });
  }

  private state(
    statements: RowMap<Statement>[],
    triples: readonly Triple[],
    time: number,
    arrival: number,
    order: number,
  ): void {
    for (const triple of triples) {
      const map = statements[this.indexOf(triple[1])];
      const entry = map.findBy(triple, OBJECT);
      if (entry === undefined) map.insert(triple, { triple, time, before: -Infinity, order, arrival });
      else if (entry.value.order !== order) {
        const statement = entry.value;
        statement.before = statement.time;
        statement.time = Math.max(statement.time, time);
        statement.order = order;
        statement.arrival = arrival;
        map.renew(entry);
      }
    }
  }
}

function dropOld<V extends { readonly time: number }>(map: RowMap<V>, horizon: number): void {
  for (
    let entry: RowEntry<V> | undefined = map.first;
    entry !== undefined && entry.value.time < horizon;
    entry = map.first
  )
    map.remove(entry);
}

function hasOneSubject(triples: readonly Triple[]): boolean {
  for (let i = 1; i < triples.length; i++) if (!triples[i][0].equals(triples[0][0])) return false;
  return true;
}

/** In the order of the subjects' first triples. */
function bySubject(triples: readonly Triple[]): Triple[][] {
  const groups: Triple[][] = [];
  const index = triples.length > FEW_TRIPLES ? new RowMap<Triple[]>(SUBJECT) : undefined;
  for (const triple of triples) {
    const group = index ? index.findBy(triple, SUBJECT)?.value : groups.find(([first]) => first[0].equals(triple[0]));
    if (group !== undefined) group.push(triple);
    else {
      groups.push([triple]);
      index?.insert(triple, groups[groups.length - 1]);
    }
  }
  return groups;
}
