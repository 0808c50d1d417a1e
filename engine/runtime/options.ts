/** What an engine, a stream and a query are set up with, and what a run tells of itself. */
import type { Shelf } from '../functions/definition.ts';
import type { ModelDescription } from '../functions/models/graph.ts';
import type { FunctionRegistry } from '../functions/registry.ts';
import type { Mapping } from '../mapping/model.ts';
import type { Side } from '../operators/routes.ts';
import type { ServiceClient } from '../operators/service.ts';
import type { Workers } from '../operators/workers.ts';
import type { Reasoning } from '../reasoning/reasoning.ts';
import type { Dataset } from '../terms/dataset.ts';
import type { Snapshot } from './snapshot/snapshot.ts';
import type { Source, StreamReject } from './source.ts';

export type { StreamReject };

/** Wall-clock time, which only live streams need. */
export interface Clock {
  now(): number;
  /** Calls back every so many milliseconds, until the function that it returns is called. */
  every(milliseconds: number, tick: () => void): () => void;
  /** Resolves once timers, signals and sockets have had their turn. */
  breathe?(): Promise<void>;
}

/** What one continuous query may take. */
export interface Limits {
  /** In milliseconds, for one element or for the reports that are due at once. */
  readonly stepTime?: number;
  /** Held against the query's part of each snapshot, and against what `heapSize` gains within one step. */
  readonly stateBytes?: number;
  readonly heapSize?: () => number;
  /** Does work that cannot stop itself. Undefined if it had to be stopped after that many milliseconds. */
  readonly within?: <T>(milliseconds: number, work: () => T) => { readonly value: T } | undefined;
}

export interface Failure {
  readonly kind: 'stream' | 'query';
  readonly name: string;
  readonly thrown: unknown;
}

/** For an engine that serves: it runs until it is stopped, and a source or query that fails stops alone. */
export interface Serving {
  readonly limits: Limits;
  readonly onFailure: (failure: Failure) => void;
}

/** A snapshot to go on from. */
export interface Restoring {
  readonly snapshot: Snapshot;
  /** The one that it was taken with. */
  readonly shelf?: Shelf;
  /** The texts that `onAdvances` was given after the snapshot was taken, in their order. */
  readonly advances?: readonly string[];
  /**
   * Whether a query on a live stream that has changed may lose its windows and start afresh; if not, the run is
   * refused. What reads only files loses nothing by starting afresh, and just does.
   */
  readonly mayDiscard?: (query: string) => boolean;
}

export interface StaticData {
  /** Its default graph is part of every query's. `FROM`, `FROM NAMED` and `GRAPH` see its named graphs. */
  readonly given?: Dataset;
  /** Its named graphs are read only where `FROM` or `FROM NAMED` names one that `given` lacks. */
  readonly stored?: Dataset;
}

export interface EngineOptions {
  readonly functions?: FunctionRegistry;
  readonly data?: StaticData;
  readonly clock?: Clock;
  /** Answers `SERVICE`, which is refused without it. */
  readonly service?: ServiceClient;
  /** False keeps every query on the general path: the plain reference for fusion and panes. */
  readonly tune?: boolean;
  readonly onReject?: (reject: StreamReject) => void;
  readonly onWarning?: (message: string) => void;
  readonly serving?: Serving;
  /** They make the calls of keyed functions. They serve one engine, and must last until its last snapshot. */
  readonly workers?: Workers;
  /**
   * Each query is split by its key, and runs only this side: its reports carry summaries. The same query merges those of
   * all sides from entries with the reports' `time`. A side may be given every element, or only those routed to it.
   */
  readonly side?: Side;
  /**
   * Given how the clock has moved idle watermarks, and where requests fell, before any result depends on it. Keep each
   * text durably until the next snapshot, and a run from the last one gives the same results.
   */
  readonly onAdvances?: (advances: string) => void;
  /** Given the models that have learnt, as RDF: whenever sinks are flushed, before a query is dropped, and at the end. */
  readonly onModels?: (models: readonly ModelDescription[]) => Promise<void>;
}

export interface StreamOptions {
  /** The stream's IRI in queries, or `sensors` for the relative `<sensors>`. */
  readonly name: string;
  readonly source: Source;
  /** Records are lifted by the default mapping unless there is one. */
  readonly mapping?: Mapping;
  /** For a live source, in milliseconds: how far behind its partition's newest time an entry may be. 0 by default. */
  readonly lateness?: number;
  /** For a live source: after this long a silence, the watermark moves on with the clock. 5 s by default. */
  readonly idle?: number;
  /** The stream by whose watermark its entries are timed, in place of their own times. It never holds that one back. */
  readonly clock?: string;
  /** For a finite source: differs whenever its entries may. A snapshot with another is not gone on from. */
  readonly fingerprint?: string;
}

export interface QueryOptions {
  /** Also the name of the stream of its results. By default, the name after `REGISTER`, or else `query`. */
  readonly name?: string;
  readonly text: string;
  /** What messages call the text. */
  readonly file?: string;
  /** An instant at which a time window opens, in milliseconds. The Unix epoch by default. */
  readonly origin?: number;
  /** Whether to report windows that hold no element, and answers that hold no row. */
  readonly reportEmpty?: boolean;
  /** In milliseconds of event time: keyed functions forget a key that has had no call for longer. Never by default. */
  readonly keyExpiry?: number;
  /**
   * In milliseconds: it runs only its partial stage, and reports a summary for each tumbling window of this size. The
   * size must divide the range and the step of whatever merges them.
   */
  readonly summariseEvery?: number;
  /** Whether another site may have the same subjects, so that a query is refused where a triple could count twice. */
  readonly sharesSubjects?: boolean;
  /** The name of the site that runs it. Sites with equal data then draw different samples. */
  readonly site?: string;
  /** Letters and digits that no other site has, for the labels of its records' blank nodes, which summaries can hold. */
  readonly labelScope?: string;
  readonly reasoning?: Reasoning;
  /** In place of the text's own answer, the inconsistencies that each report of its windows adds. */
  readonly findsInconsistencies?: boolean;
  /** For a stream that the text names, the one to read in its place. */
  readonly reads?: ReadonlyMap<string, string>;
  /** It is not evaluated, and reads only the live stream of this name, whose entries give its reports. */
  readonly givenBy?: string;
  readonly paused?: boolean;
  /** It is only tried out, in place of the query of that name. So it may name the same models, and trains none. */
  readonly triedFor?: string;
  /** In place of the engine's. */
  readonly service?: ServiceClient;
  /** In place of the engine's. */
  readonly data?: StaticData;
  /**
   * For a query that came while its streams ran: a field that a header lacks is no error, and no finite stream is read
   * again for its sake.
   */
  readonly lenient?: boolean;
}

export interface Counts {
  /** Entries that were taken, late ones included. */
  readonly read: number;
  readonly rejected: number;
  readonly late: number;
  readonly reported: number;
  /** The long step that the sources are at, if they can tell. */
  readonly progress?: { readonly step: string; readonly done: number; readonly total: number };
}
