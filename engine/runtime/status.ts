/** How one stream or query of a running engine is doing. */
import type { Input } from './loop/input.ts';
import type { Member } from './network/member.ts';

export interface StreamStatus {
  readonly read: number;
  readonly rejected: number;
  readonly late: number;
  /** −Infinity before the first element, and Infinity once the source has ended. */
  readonly watermark: number;
  /** Whether its source is known to have entries that it has yet to give. */
  readonly isBehind: boolean;
  readonly failure: { readonly thrown: unknown } | undefined;
}

export interface QueryStatus {
  readonly paused: boolean;
  readonly reported: number;
  /** The least of its streams' or, if its reports are given, how far they have come. */
  readonly watermark: number;
  /** As of the last snapshot. */
  readonly stateBytes: number;
  /** The names of the streams and queries that it reads. */
  readonly reads: readonly string[];
  readonly plan: readonly string[];
  /** The static graphs that it names, and that held nothing when it began. */
  readonly missing: readonly string[];
  readonly warnings: readonly string[];
  readonly failure: { readonly thrown: unknown } | undefined;
}

export function streamStatus({ stream, read, declared, failure, cursor, sequencer }: Input): StreamStatus {
  const { watermark } = stream;
  const isBehind =
    sequencer === undefined
      ? watermark < Infinity
      : (cursor.partitions ?? [{ id: '' }]).some(({ id }) => cursor.hasBacklog?.(id));
  return { read, ...declared.dropped, watermark, isBehind, failure };
}

export function queryStatus(member: Member): QueryStatus {
  const { declared, reported, streams, stateBytes, watermark, explanation, missing, warnings, failure } = member;
  return {
    paused: declared.paused,
    reported,
    watermark,
    stateBytes,
    reads: [...new Set(streams.map(({ name }) => name))],
    plan: explanation,
    missing,
    warnings: [...warnings],
    failure,
  };
}
