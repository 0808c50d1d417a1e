/** Where a stream's entries come from. Files, standard input and brokers all give them through a cursor. */
import type { Place } from '../errors.ts';
import type { DataRecord, Field } from '../mapping/record.ts';
import type { Triple } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import type { Term } from '../terms/term.ts';
import type { Report } from './sink.ts';
import type { Slice, Summary } from './split/summary.ts';

/** A file, or a partition of a broker: a sequence with its own offsets and, if it is live, its own watermark. */
export interface Partition {
  /** Element IRIs follow from it: the same for the same data on every run, and different for other data. */
  readonly id: string;
  /** What messages call it. */
  readonly label: string;
  /** Its place among the source's partitions, which settles ties in time. */
  readonly rank: number;
}

/** A raw record or an RDF element, with its event time. It is valid until its cursor moves, unless it is kept. */
export interface Entry {
  /** Whole milliseconds since the Unix epoch. */
  readonly time: number;
  readonly partition: Partition;
  /** Grows along the partition. In a file, the line at which the entry starts. */
  readonly offset: number;
  /** It has a record or triples. Only a record that has been lifted elsewhere has both. */
  readonly record: DataRecord | undefined;
  /** Blank nodes have their labels as written; the engine makes them the element's own. */
  readonly triples: readonly Triple[] | undefined;
  /** True where its blank nodes are an element's own already, as those of a stored one are. They keep their labels. */
  readonly labelled?: boolean;
  /** Defined in place of both, for an entry that stands for many elements of one pane. Its time is any of theirs. */
  readonly summary?: Summary;
  /** Likewise, for one that stands for consecutive entries of a finite source. Its time is that of the oldest. */
  readonly slice?: Slice;
  /** Likewise, for one that is no element, but comes from queries that are evaluated elsewhere. */
  readonly given?: Given;
  /** The graph name that an RDF element came with. */
  name(): Term | undefined;
  /** The entry as it was written, for the rejects. */
  text(): string;
  /** This entry in a form that stays valid. */
  keep(): Entry;
}

/** The entries of a message have offsets from its number up to the next, and are all shown at that number. */
export function placeOf({ partition, offset }: Pick<Entry, 'partition' | 'offset'>): Place {
  return { file: partition.label, line: Math.floor(offset) };
}

export interface Cursor {
  /** The next entry that is at hand. After undefined, `fill` tells whether there may be more. */
  next(): Entry | undefined;
  /** Waits for more input, and gives false at the end. */
  fill(): Promise<boolean>;
  /** Frees what the cursor holds. A `fill` that is waiting then gives false. */
  close(): Promise<void>;
  /**
   * Only a finite source that holds its entries back, to keep a pace, has this: the time before which it has given
   * them all. Its `fill` waits for a moment at most, so that windows close and sinks are flushed between entries.
   */
  readonly reached?: number;
  /** Of a live source: the partitions that have fallen out of use since the last call, and hold no watermark back. */
  retired?(): readonly Partition[];
  /**
   * Of a live source that knows them: the partitions that the watermark waits for, even before their first entry. The
   * same array until they change.
   */
  readonly partitions?: readonly Partition[];
  /** Whether entries of a live partition may be on their way, as when it lags or is cut off. Then it is not idle. */
  hasBacklog?(partitionId: string): boolean;
  /**
   * Of a live source that can give its entries again, at the same offsets: what it needs as `resume`. A later run must
   * get all that `next` has not given yet, and each partition in `needed` from that offset on. More does no harm.
   * It may be called after `close`.
   */
  position?(needed: ReadonlyMap<string, number>): Saved;
  /** The last `position` is durable, so nothing before it will be asked for again. */
  commit?(): void;
}

/** An entry that was left out, with all that is needed to mend it and send it again. */
export interface Reject {
  readonly place: Place;
  readonly reason: string;
  readonly text: string;
}

export interface StreamReject extends Reject {
  readonly stream: string;
  readonly kind: 'rejected' | 'late';
}

/** The query must be one that is `givenBy` the entry's stream, and a report must have that query's shape. */
export type Given =
  | { readonly report: Report }
  | { readonly reject: StreamReject }
  /** No later report of the query is timed before `until`, which is Infinity after its last. */
  | { readonly query: string; readonly until: number };

/** What a source can tell before it gives an entry. */
export interface SourceDescription {
  readonly content: 'records' | 'rdf';
  /** Where event time is the value of one field and of nothing else, that field's name as the source spells it. */
  readonly timeField?: string;
}

export interface SourceContext {
  /** The fields that the mapping or the queries name. One that no header of the source has is a `UsageError`. */
  readonly fields: readonly Field[];
  /** The fields that only rules name. One that the source lacks gets a warning. */
  readonly optionalFields?: readonly Field[];
  /** Where defined, nothing reads triples with other predicates, and a reader of RDF may leave them out. */
  readonly predicates: readonly Term[] | undefined;
  /** False where the source should read in its plain way, which is the reference for its quick one. */
  readonly tune?: boolean;
  /** The predicates that queries have named so far, for a source that lifts records by itself. It only grows. */
  readonly named?: ReadonlyMap<string, Term>;
  /** Called once for each entry that cannot be read or has no usable time. */
  reject(reject: Reject): void;
  warn(message: string): void;
  /** Tells how far a long step has come: `done` of `total` bytes. */
  progress(step: 'scanning' | 'sorting' | 'reading', done: number, total: number): void;
  /** Aborted when the run stops early, or the stream is dropped. */
  readonly signal: AbortSignal;
  /** The cursor's `position` in the snapshot that the run goes on from. */
  readonly resume?: Saved;
}

/** What a source of other sites' summaries knows of them. */
export interface Sites {
  /** The names of the queries that its summaries are for. No other may read it. */
  readonly queries: readonly string[];
  /** The sites of which some data for that time has not been given. A later call asks for no earlier time. */
  lacking(query: string, start: number, end: number): string[];
  /** The entry that was given last could not be merged, or only in part. */
  refuse(entry: Entry, reason: string): void;
}

export interface Source {
  /**
   * A source that is not live gives its entries by time, then partition, then offset, and the same ones on each run.
   * A live one gives them as they come.
   */
  readonly live: boolean;
  /** Of a source of messages: true if workers can parse them, or else why they cannot. */
  readonly parsedOnWorkers?: true | string;
  /** Of a finite source: true if workers can make slices of it, or else why they cannot. */
  readonly slicedOnWorkers?: true | string;
  /** Of such a source: why each worker would have to read all of it, if so. */
  readonly whyOneDocument?: string;
  /** Of such a source: whether its job may take checkpoints, or go on from one. */
  readonly isCheckpointed?: boolean;
  /** Defined where it gives nothing but the summaries of other sites. */
  readonly sites?: Sites;
  /** May look at the start of the input. It loses none of it. */
  describe(): Promise<SourceDescription>;
  open(context: SourceContext): Promise<Cursor>;
}
