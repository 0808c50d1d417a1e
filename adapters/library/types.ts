/** The types of the library's API. They name nothing of the engine's, and every term in them is an RDF/JS term. */
import type * as RDF from '@rdfjs/types';
import type { FunctionDefinition } from './functions.ts';

/** A text such as `800ms` or `PT1M`, or a number of milliseconds. */
export type Duration = string | number;
/** A date, or a text such as `2022-05-01T00:00:00Z`. */
export type Instant = Date | string;

/** A path, or a `file:` URL. */
export type Path = string | URL;

export interface StreamOptions {
  /**
   * Paths and globs, or `-` for standard input; or plain objects, each read as a JSON record. An array of objects is
   * put in time order, as a file is. Any other iterable is live.
   */
  readonly from: Path | readonly Path[] | Iterable<object> | AsyncIterable<object>;
  /** By default it follows the extension. */
  readonly format?: 'csv' | 'json' | 'xml' | 'nquads' | 'trig' | 'jsonld' | 'turtle' | 'ntriples';
  /** The path of an RML or YARRRML mapping. With none, the default mapping applies. */
  readonly mapping?: Path;
  /** The field, predicate or property path that holds event time, or `arrival` for the arrival clock. */
  readonly time?: string;
  /** For requests: the stream by whose watermark each entry is timed. It is answered at once. */
  readonly clock?: string;
  /** With `clock`: each element has `field:entryText`, and a rejected entry is one with `field:rejectReason`. */
  readonly includeRejects?: boolean;
  /** The zone of times that name none. UTC by default. */
  readonly zone?: string;
  /** For dates such as 03/04/2022. */
  readonly dateOrder?: 'day-first' | 'month-first';
  /** Of epoch times. By default it follows from their size. */
  readonly timeUnit?: 's' | 'ms' | 'us' | 'ns' | 'days' | 'date';
  /** For rows with no time: row n is at `start` + n × `interval`. */
  readonly interval?: Duration;
  readonly start?: Instant;
  readonly separator?: string;
  readonly decimal?: '.' | ',';
  readonly encoding?: string;
  /** The names of the fields, for a file with no header. */
  readonly columns?: readonly string[];
  /** The triple that starts each RDF element: `PREDICATE OBJECT`, or a class. */
  readonly marker?: string;
  /** URL prefixes whose JSON-LD contexts may be fetched, or `URL=FILE` for a local copy. */
  readonly contexts?: readonly string[];
  /** Reads the files as they grow, until the run is stopped. */
  readonly follow?: boolean;
  /** Replays at this multiple of event time. */
  readonly speed?: number;
  /** Replays with shifted times: for ever, or so many times in all. */
  readonly loop?: boolean | number;
  readonly lateness?: Duration;
  readonly idle?: Duration;
  /** The field, or the fields, that an entry shares with its repeats. */
  readonly deduplicate?: string | readonly string[];
  /** How many ids `deduplicate` keeps. */
  readonly remember?: number;
}

export interface CommonOptions {
  /** The folder of a store. */
  readonly store?: Path;
  /** Definitions, or the paths of modules whose default export is an array of them. Workers can load only modules. */
  readonly functions?: readonly (FunctionDefinition | Path)[];
  /** By default, warnings go to `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

export interface DataOptions {
  /** RDF files for the default graph. */
  readonly data?: Path | readonly Path[];
  /** The path of an RDF file for each graph's IRI. */
  readonly graphs?: Readonly<Record<string, Path>>;
}

/** For a pipeline file, each replaces the file's, but not one that a query has of its own. */
export interface ReasoningOptions {
  /** The built-in rule set. By default `owl-rl` where there is an ontology and no rules, or else `none`. */
  readonly reason?: 'rdfs' | 'owl-rl' | 'none';
  /** RDF files with axioms, or the IRIs of built-in vocabularies. */
  readonly ontology?: Path | readonly Path[];
  /** Files with rules, in N3 or as SPARQL CONSTRUCT queries. */
  readonly rules?: Path | readonly Path[];
  /** How many triples rules that make new terms may derive for one report. 1,000,000 by default. */
  readonly deriveLimit?: number;
}

export interface RunOptions extends CommonOptions, ReasoningOptions {
  /** An instant at which a window opens. The Unix epoch by default. */
  readonly origin?: Instant;
  /** Stops the run. The iteration then ends without an error, and no unfinished window is reported. */
  readonly signal?: AbortSignal;
  /** Takes each entry that was rejected or late. Without it, the first of each kind is a warning. */
  readonly onReject?: (reject: Reject) => void;
  /** Answers every window a second time, and fails the run at the first difference. */
  readonly verify?: boolean;
  /** How often a run on live input with a store takes a checkpoint, such as `5s`; or `off`. */
  readonly checkpoint?: string;
  /** Goes on without what the checkpoint holds for changed queries, or without a damaged one. */
  readonly reset?: boolean;
  /** How many threads share parsing, joins, aggregates and keyed functions. 1 by default. */
  readonly workers?: number;
}

export interface QueryOptions extends RunOptions, DataOptions {
  /** By the name that the query calls each stream. */
  readonly streams: Readonly<Record<string, StreamOptions>>;
  readonly reportEmpty?: boolean;
  /** False does not look for inconsistencies. Otherwise each is a warning, and is stored if there is a store. */
  readonly inconsistencies?: boolean;
  /** Keyed functions forget a key that has had no call for longer than this, in event time: `"1h"`. */
  readonly keyExpiry?: string;
  /** What the results are stored under. By default the name after `REGISTER`, or else `query`. */
  readonly name?: string;
  /** How much event time the store keeps of the results, such as `30d`. By default, all. It needs a name. */
  readonly retention?: string;
}

export interface ExplainOptions extends Omit<QueryOptions, 'streams'> {
  readonly streams?: Readonly<Record<string, Partial<StreamOptions>>>;
}

export interface SparqlOptions extends CommonOptions, DataOptions, ReasoningOptions {
  /** Whether the store's named graphs are in the default graph too. True by default. */
  readonly union?: boolean;
}

export interface WhyOptions
  extends SparqlOptions,
    Pick<QueryOptions, 'origin' | 'reportEmpty' | 'signal' | 'onReject'> {
  /** The text of a continuous query, in one of whose windows the triple is to be proved. */
  readonly query?: string;
  /** That query's. */
  readonly streams?: QueryOptions['streams'];
  /** The first window that ends then or later. By default, the first in which the triple holds. */
  readonly at?: Instant;
}

export interface UpdateOptions extends SparqlOptions {
  /** The folder of the store to change. A missing one is created. */
  readonly store: Path;
}

export interface LiftOptions extends Omit<CommonOptions, 'store'> {
  /** What relative IRIs in the output resolve against. */
  readonly base?: string;
}

/** In quads. */
export interface UpdateCounts {
  readonly removed: number;
  readonly added: number;
}

export interface StoreOptions {
  /** The store must exist, and cannot be changed through this handle. */
  readonly readOnly?: boolean;
}

/** A term for each bound variable, by its name without the `?`. It has no prototype. */
export type Solution = Readonly<Record<string, RDF.NamedNode | RDF.BlankNode | RDF.Literal | undefined>>;

export interface Answer {
  /** CONSTRUCT and DESCRIBE give a graph. */
  readonly form: 'select' | 'ask' | 'graph';
  /** Empty unless the form is `select`, as `rows` is. */
  readonly variables: readonly string[];
  readonly rows: readonly Solution[];
  /** Empty unless the form is `graph`. They are in the default graph. */
  readonly quads: readonly RDF.Quad[];
  /** Undefined unless the form is `ask`. */
  readonly boolean: boolean | undefined;
}

export interface Report extends Answer {
  /** The query's name. */
  readonly query: string;
  /** The same for the same query and window on every run. */
  readonly iri: string;
  readonly start: Date;
  readonly end: Date;
  /** At a centre: the sites whose data it lacks, if any. */
  readonly lacks?: readonly string[];
}

export interface Reject {
  readonly stream: string;
  readonly kind: 'rejected' | 'late';
  readonly file: string | undefined;
  /** For objects, the place in their sequence, from 1. */
  readonly line: number | undefined;
  readonly reason: string;
  /** The entry as it was written. */
  readonly text: string;
}

export interface Counts {
  readonly read: number;
  readonly rejected: number;
  readonly late: number;
  readonly reported: number;
}

/** It starts when it is iterated, which can be done once. Sources wait for the loop, and leaving the loop stops them. */
export interface Run extends AsyncIterable<Report> {
  readonly counts: Counts;
  /** What was verified and what was not, once a run with `verify` has ended. */
  readonly verdict: string | undefined;
}
