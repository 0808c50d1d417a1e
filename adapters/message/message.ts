/** What a broker, a socket or an HTTP request hands to a `MessageDecoder`, and what it gets back. */
import type { Entry, Partition, Reject } from '../../engine/runtime/source.ts';

export interface Message {
  /** Not referred to once the message has been decoded. */
  readonly bytes: Buffer;
  /** A Content-Type, with its parameters. One that names no known format, as `text/plain` does not, has no say. */
  readonly mediaType?: string;
  readonly partition: Partition;
  /** A whole number that grows along the partition, by one or more. */
  readonly offset: number;
  /** The event time under `time: arrival`, in milliseconds. By default the clock's. */
  readonly arrival?: number;
  /** Such as a topic or a key. Each record gets those for which it has no value of its own. RDF gets none. */
  readonly fields?: Readonly<Record<string, string>>;
}

export interface Decoded {
  /** Kept, and in the order in which they are written. */
  readonly entries: readonly Entry[];
  /** Each is placed at the partition's label and the message's offset. */
  readonly rejects: readonly Reject[];
  /** How many of the entries stand for rejects. */
  readonly included?: number;
}

/** Successive messages of one partition, which a worker may have parsed. Each is decoded once, in their order. */
export interface Messages {
  readonly length: number;
  offsetAt(index: number): number;
  decode(index: number): Decoded | Promise<Decoded>;
}

/** What a format's reader finds in one message, before the entries have their identities. */
export interface Findings {
  readonly entries: Entry[];
  /** Lines count from the message's start. */
  readonly rejects: { readonly reason: string; readonly line: number; readonly text: string }[];
}
