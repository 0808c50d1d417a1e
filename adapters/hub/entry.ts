/** A stream or query that a server holds, and what can be asked of it wrongly. */
import { messageOf, type Place, QuadrillError, UsageError } from '../../engine/errors.ts';
import type { DeclaredQuery, DeclaredStream } from '../../engine/runtime/network/declarations.ts';
import type { QueryDescription, StreamDescription } from '../pipeline/description.ts';
import type { Registration } from './registry.ts';

interface Held {
  readonly name: string;
  /** Undefined for one from the pipeline file. One that asks for the same may take its place. */
  registration: Registration | undefined;
  /** Whether its elements go to the store. */
  readonly stored: boolean;
  /** Aborted when it is dropped or replaced. */
  readonly gone: AbortSignal;
  /** Why a registered one could not be started with the server. It then has no description and no handle. */
  readonly refusal?: string;
  /** For a query that starts in the past: the engine's streams that are its alone, each with the stored one that it reads. */
  readonly histories?: ReadonlyMap<string, string>;
  readonly warnings?: readonly string[];
}

export interface StreamEntry extends Held {
  readonly kind: 'stream';
  readonly description?: StreamDescription;
  readonly handle?: DeclaredStream;
}

export interface QueryEntry extends Held {
  readonly kind: 'query';
  /** For the inconsistencies of another query, which they come and go with. They have no registration of their own. */
  readonly accompanies?: string;
  readonly description?: QueryDescription;
  readonly handle?: DeclaredQuery;
}

export type Entry = StreamEntry | QueryEntry;

export interface Fault {
  readonly reason: string;
  readonly line?: number;
  readonly column?: number;
}

export function faultOf(thrown: unknown): Fault {
  const { line, column } = thrown instanceof QuadrillError ? thrown.place : {};
  return { reason: messageOf(thrown), line, column };
}

/** Throws if it is a stream of which the server has no elements. */
export function refuseWithheld(entry: Entry | undefined, at?: Place): void {
  const reason = entry?.kind === 'stream' ? entry.description?.withheld : undefined;
  if (reason !== undefined) throw new Conflict(reason, at);
}

/** Throws if it is a query that runs on Flink. `consequence` follows "so". */
export function refuseGiven(entry: Entry, consequence: string): void {
  if (entry.kind === 'query' && entry.description?.givenBy !== undefined)
    throw new Conflict(`the query "${entry.name}" runs on Flink, so ${consequence}`);
}

export class NotFound extends UsageError {}

/** The request is well formed, but does not go with what the server holds. */
export class Conflict extends UsageError {}

/** Its registration. Throws if it has none, and so cannot be changed by a request. */
export function registered(entry: Entry): Registration {
  const { kind, name, registration } = entry;
  if (registration !== undefined) return registration;
  refuseGiven(entry, 'it changes only with the pipeline file; submit that again, and start the server again');
  if (entry.kind === 'query' && entry.accompanies !== undefined)
    throw new Conflict(`"${name}" comes and goes with the query "${entry.accompanies}"; change that one`);
  throw new Conflict(`the ${kind} "${name}" comes from the pipeline file; change it there, and start the server again`);
}

/** A file that is missing, say, is the fault of the request that names it. */
export function blameRequest(error: unknown): never {
  if (!(error instanceof QuadrillError) || error.constructor !== QuadrillError) throw error;
  throw new UsageError(error.reason, error.place, { cause: error });
}
