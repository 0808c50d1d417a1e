/**
 * What is to run, as data. A pipeline file, the options of `query` and the library's calls all become one of these.
 *
 * Invariant: every path is relative to the working directory, except a stream's `from`, which may be a glob and so
 * cannot be joined to a folder's name.
 */

import type { Place } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Query } from '../../engine/language/algebra.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import type { Sink } from '../../engine/runtime/sink.ts';
import type { Source } from '../../engine/runtime/source.ts';
import type { Dataset, WritableDataset } from '../../engine/terms/dataset.ts';
import type { Decoded, Message } from '../message/message.ts';
import type { ReportFormat } from '../output/format-names.ts';
import type { ReasoningSettings } from '../settings/reasoning.ts';
import type { StreamSettings } from '../settings/stream.ts';

/** The target that means the pipeline's store. */
export const STORE = 'store';

/** Where results go: `store`, `-`, a path or a URL. */
export interface Target {
  readonly location: string;
  readonly at?: Place;
}

export interface StreamDescription extends StreamSettings {
  readonly name: string;
  /** Paths, globs, URLs or `-`. None where `objects` is given, or where the stream is only explained. */
  readonly from: readonly string[];
  /** The mapping itself, for one that lies in no file. */
  readonly mappingText?: string;
  /** For each table that the mapping joins with, the files to read in place of those that it names. */
  readonly tableCopies?: readonly (readonly string[])[];
  /** For a stream that a request declared: these throw for a joined table, or a JSON-LD context, that it may not read. */
  readonly checkTable?: (location: string, directory: string, at?: Place) => void;
  readonly checkContext?: (url: string) => void;
  /** The sites whose summaries it holds in place of records, and for how many milliseconds a window waits for them. */
  readonly sites?: readonly string[];
  readonly wait?: number;
  /** True at a site, for which having no data is no fault. */
  readonly mayBeEmpty?: boolean;
  /** For a source of messages: reads each, in place of any format. */
  readonly unwrap?: (message: Message) => Decoded;
  /** Stands in for the source that `from` would give. `make` gives that of any description. */
  readonly source?: (make: (stream: StreamDescription) => Promise<Source>) => Promise<Source>;
  /** Why a server has no element of it to give to a query or a subscriber. */
  readonly withheld?: string;
  readonly objects?: Iterable<object> | AsyncIterable<object>;
  readonly to?: readonly Target[];
  /** How much event time the store keeps of it, in milliseconds. By default, all. */
  readonly retention?: number;
  readonly at?: Place;
}

interface Reasons {
  /** A query's settings replace the pipeline's. */
  readonly reasonWith?: ReasoningSettings;
  /** What `withReasoning` has read for them. */
  readonly reasoning?: Reasoning;
}

/** Makes a query send summaries to the next layer, in place of reports. */
export interface SiteSettings {
  readonly name: string;
  /** The size of its windows, in milliseconds. */
  readonly every: number;
  /** The user's word that no other site has its subjects. */
  readonly disjoint: boolean;
  readonly target: Target;
}

export interface QueryDescription extends Reasons {
  readonly site?: SiteSettings;
  readonly name?: string;
  readonly query: Query;
  readonly origin?: number;
  readonly reportEmpty?: boolean;
  /** Whether its rows go out as JSON records with nothing but their variables. */
  readonly bare?: boolean;
  readonly keyExpiry?: number;
  /** As a stream's. */
  readonly retention?: number;
  /** Where its inconsistencies go. With false, they are not looked for. */
  readonly inconsistencies?: readonly Target[] | false;
  /** The query whose inconsistencies this one reports, in place of an answer. */
  readonly accompanies?: string;
  /** Where it runs on Flink: the stream that gives its reports. */
  readonly givenBy?: string;
  /** False spares a server from keeping the recent elements that a proof would need. */
  readonly why?: boolean;
  /** By default the store if there is one, or else standard output. */
  readonly to?: readonly Target[];
}

export interface StaticFiles {
  /** Files for the default graph. */
  readonly data: readonly string[];
  readonly graphs: readonly (readonly [iri: string, path: string])[];
  /** The JSON-LD contexts that those files may use, as in a stream's `contexts`. */
  readonly contexts?: readonly string[];
  /** What the files in `contexts` are relative to. */
  readonly directory?: string;
  /** All static data, where it has been read already and the files may be out of reach. */
  readonly loaded?: { readonly given?: WritableDataset; readonly stored?: Dataset };
}

export interface RecoverySettings {
  /** The milliseconds between checkpoints. By default a second, or longer where state is large. */
  readonly checkpoint?: number | 'off';
  /** Whether to go on where the checkpoint is damaged or does not fit, without what it holds for that part. */
  readonly reset?: boolean;
}

export interface Pipeline extends StaticFiles, RecoverySettings, Reasons {
  /** What the streams' `from` is relative to. */
  readonly directory?: string;
  /** The files that this description was read from, which no output may replace. */
  readonly readFrom: readonly string[];
  readonly store?: string;
  readonly rejects?: string;
  /** The format of standard output. */
  readonly format?: ReportFormat;
  readonly functions: FunctionRegistry;
  /** The threads that share parsing, joins, aggregates and keyed functions. With 1, the default, none is started. */
  readonly workers?: number;
  /** Wraps each sink, to keep its faults from the job. */
  readonly isolate?: <T>(sink: Sink<T>, location: string) => Sink<T>;
  readonly streams: readonly StreamDescription[];
  readonly queries: readonly QueryDescription[];
}

export function isStored(targets: readonly Target[] = []): boolean {
  return targets.some(({ location }) => location === STORE);
}
