/** What queries and streams give out, and what takes it. */
import type { Element } from '../terms/dataset.ts';
import type { Row, Triple } from '../terms/row.ts';
import type { Summary } from './split/summary.ts';

/** What a query's answers look like, known before the first one. ASK has the one variable `boolean`. */
export interface AnswerShape {
  /** CONSTRUCT and DESCRIBE give a graph. */
  readonly form: 'select' | 'ask' | 'graph';
  readonly variables: readonly string[];
}

/** An answer, or a part of one: rows for SELECT and ASK, distinct triples for a graph. The other is empty. */
export interface Answer extends AnswerShape {
  readonly rows: readonly Row[];
  readonly triples: readonly Triple[];
}

/** A continuous query's answer for one window. */
export interface Report extends Answer {
  /** The query's name. */
  readonly query: string;
  /** Follows from the query's text and the window, so the same job gives the same IRI. */
  readonly iri: string;
  /** The window is [start, end). One with no fixed edges spans its oldest to its newest element. */
  readonly start: number;
  readonly end: number;
  /** The event time of the report's elements. */
  readonly time: number;
  /** What a query that runs only its partial stage gives, in place of rows. */
  readonly summary?: Summary;
  /** The sites whose data it lacks, in whole or in part. Never empty. */
  readonly lacks?: readonly string[];
}

/** An element as its stream gave it to the queries. */
export interface StreamElement extends Element {
  readonly stream: string;
  /** Its own time or, if it came behind its partition's watermark, that watermark. */
  readonly arrival: number;
}

export interface Sink<T> {
  /** Called once, after queries and headers have been checked and before the first write. */
  open?(): void | Promise<void>;
  /** A promise asks the sources to wait for it. More items of the same step may come in the meantime. */
  write(item: T): void | Promise<void>;
  /** Input has paused, so what is buffered should go out. */
  flush?(): void | Promise<void>;
  /** Called once for each `open`. `complete` is true when every source was read to its end. */
  close?(complete: boolean): void | Promise<void>;
}
