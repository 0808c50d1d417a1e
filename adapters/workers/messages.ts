/** What the pool and its threads send each other. A thread takes its messages, and answers them, in order. */
import type { MessagePort } from 'node:worker_threads';
import { messageOf, type Place, QuadrillError, UsageError } from '../../engine/errors.ts';
import type { Cell } from './cells.ts';
import type { ParseReply, ParseRequest } from './parsing/parcel.ts';

export interface ThreadSetup {
  /** Absolute paths. */
  readonly modules: readonly string[];
  /** Where a `shelf` question is answered. The thread sleeps until `answered` is 1. */
  readonly shelfPort: MessagePort;
  readonly answered: Int32Array;
}

export interface Opening {
  readonly kind: 'open';
  readonly site: number;
  readonly name: string;
  readonly constants: readonly Cell[];
  readonly base: string | undefined;
  readonly expiry: number | undefined;
  readonly mostBytes: number | undefined;
}

/** With no request, the stream has closed. These are answered in an order of their own. */
export interface Parsing {
  readonly kind: 'parse';
  readonly stream: number;
  readonly request: ParseRequest | undefined;
}

export type ToThread =
  | Opening
  | Parsing
  | { readonly kind: 'close'; readonly site: number }
  /** For each call: its site, its time, 1 if it is ahead, and the arguments that are not constants. */
  | { readonly kind: 'calls'; readonly cells: readonly Cell[] }
  | {
      readonly kind: 'load';
      readonly entries: readonly (readonly [site: number, text: string])[];
      readonly shelved: boolean;
    }
  /** With a shelf, `held` are keys that it is known to hold. */
  | { readonly kind: 'save'; readonly held: readonly string[] | undefined };

export interface PackedError {
  readonly type: 'usage' | 'run' | 'other';
  readonly reason: string;
  readonly place?: Place;
  readonly stack?: string;
}

/** Of the call with that number in its batch. */
export interface Trouble {
  readonly call: number;
  readonly failures: readonly { readonly name: string; readonly message: string; readonly thrown: PackedError }[];
  readonly thrown: PackedError | undefined;
}

export type SiteBytes = readonly (readonly [site: number, bytes: number])[];

export interface Results {
  readonly kind: 'results';
  readonly cells: readonly Cell[];
  readonly troubles: readonly Trouble[];
  readonly milliseconds: number;
  readonly bytes: SiteBytes;
}

export interface SavedSites {
  readonly kind: 'saved';
  readonly sites: readonly (readonly [site: number, entries: string | PackedError])[];
  readonly kept: readonly string[];
}

export type ShelfQuestion =
  | { readonly kind: 'shelf'; readonly method: 'holds' | 'get'; readonly key: string }
  | { readonly kind: 'shelf'; readonly method: 'put'; readonly bytes: Uint8Array }
  | { readonly kind: 'shelf'; readonly method: 'takeTurn' };

export type FromThread =
  | Results
  | SavedSites
  | ShelfQuestion
  | { readonly kind: 'loaded'; readonly bytes: SiteBytes }
  | { readonly kind: 'parsed'; readonly reply: ParseReply | undefined }
  /** It cannot go on. */
  | { readonly kind: 'failed'; readonly error: PackedError };

export function packError(thrown: unknown): PackedError {
  if (thrown instanceof QuadrillError)
    return { type: thrown instanceof UsageError ? 'usage' : 'run', reason: thrown.reason, place: thrown.place };
  return { type: 'other', reason: messageOf(thrown), stack: thrown instanceof Error ? thrown.stack : undefined };
}

export function unpackError({ type, reason, place, stack }: PackedError): Error {
  if (type === 'other') return Object.assign(new Error(reason), stack === undefined ? {} : { stack });
  return type === 'usage' ? new UsageError(reason, place) : new QuadrillError(reason, place);
}
