/** What the server and a worker say to each other. After a task, the worker sends one output each time it is asked. */

import type { Place } from '../../engine/errors.ts';
import type { DatasetClause } from '../../engine/language/algebra.ts';
import type { RdfType } from '../output/rdf-types.ts';
import type { StaticFiles } from '../pipeline/description.ts';
import type { ReasoningSettings } from '../settings/reasoning.ts';
import type { StreamSettings } from '../settings/stream.ts';
import type { PackedQuads } from './packing.ts';

export interface WorkerSetup extends StaticFiles {
  readonly store: string;
  readonly functions: readonly string[];
  readonly reasonWith: ReasoningSettings | undefined;
  readonly union: boolean;
  readonly allow: readonly string[];
  readonly barred: readonly string[];
}

export interface Operation {
  readonly text: string;
  readonly base: string;
  /** The one that the request's parameters give, if any. */
  readonly dataset: DatasetClause | undefined;
  /** False if the request has turned the server's reasoning off. */
  readonly reasons: boolean;
}

export interface QueryTask extends Operation {
  readonly kind: 'query';
  readonly accept: string | undefined;
  readonly headOnly: boolean;
}

export interface UpdateTask extends Operation {
  readonly kind: 'update';
}

/** An IRI, the default graph, or the store as a whole. */
export type GraphTarget = { readonly iri: string } | 'default' | 'all';

export interface ReadTask {
  readonly kind: 'read';
  readonly graph: GraphTarget;
  readonly type: RdfType;
  readonly headOnly: boolean;
}

export interface Upload {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly contentType: string | undefined;
  readonly base: string;
}

export interface WriteTask {
  readonly kind: 'write';
  /** With `all`, a document with no graphs of its own goes into the graph that `upload.base` names. */
  readonly graph: GraphTarget;
  readonly replaces: boolean;
  readonly upload: Upload | undefined;
}

/** Each element is a quad in the default graph whose subject is its name, and then its triples in a named graph. */
export interface KeptStream {
  readonly quads: readonly PackedQuads[];
  readonly times: readonly number[];
  /** The newest time of an element that is no longer kept. */
  readonly lostUntil: number;
}

export interface WindowQuestion {
  /** The query's. */
  readonly text: string;
  readonly origin: number | undefined;
  readonly reportEmpty: boolean | undefined;
  readonly reasonWith: ReasoningSettings;
  /** That of the rules and ontologies which the query runs with, if it has any. */
  readonly fingerprint: string | undefined;
  /** For each stream in the text, the name under which it is stored, or its recent elements. */
  readonly streams: readonly (readonly [stream: string, source: string | KeptStream])[];
  readonly watermark: number;
  readonly at: number | undefined;
}

export interface WhyTask {
  readonly kind: 'why';
  readonly triple: string;
  readonly base: string;
  readonly type: 'application/json' | 'text/plain';
  /** With none, the question is of the store. */
  readonly window: WindowQuestion | undefined;
  readonly headOnly: false;
}

export interface LiftTask {
  readonly kind: 'lift';
  readonly sample: string;
  /** Its text. */
  readonly mapping: string | undefined;
  readonly settings: StreamSettings;
  readonly suggests: boolean;
  readonly readsTables: boolean;
  readonly headOnly: false;
}

export type Task = QueryTask | WhyTask | LiftTask | UpdateTask | ReadTask | WriteTask;

export type Output =
  | { readonly kind: 'type'; readonly type: string }
  | { readonly kind: 'piece'; readonly bytes: Uint8Array }
  | { readonly kind: 'remove' | 'add'; readonly quads: PackedQuads }
  | { readonly kind: 'created' };

export interface Failure {
  readonly kind: 'failure';
  /** Undefined for a fault of the program, whose `reason` is its stack. */
  readonly status: number | undefined;
  readonly reason: string;
  readonly place: Place;
}

export type ToWorker = Task | { readonly kind: 'start'; readonly setup: WorkerSetup } | { readonly kind: 'next' };
export type Answer = Output | Failure | { readonly kind: 'done' };
export type FromWorker = Answer | { readonly kind: 'warning'; readonly message: string };
