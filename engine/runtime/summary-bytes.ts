/** A summary as the bytes that travel between threads and sites. Each aggregate checks its own state when it loads it. */
import { decode } from '../analytics/summaries/decode.ts';
import { encode } from '../analytics/summaries/encode.ts';
import type { PaneStates } from '../operators/pane-group.ts';
import { DamagedError, isAnything, isPositive, isRow, isText, listOf, tupleOf } from '../terms/shape.ts';
import type { Summary } from './summary.ts';

const SUMMARY = tupleOf(isText, listOf(listOf(tupleOf(isRow, isPositive, listOf(isAnything)))));

export function encodeSummary({ query, groups }: Summary): Uint8Array {
  return encode([query, groups]);
}

/** Throws a `DamagedError` for bytes that are anything else. */
export function decodeSummary(bytes: Uint8Array, mostBytes?: number): Summary {
  return summaryOf(decode(bytes, mostBytes));
}

/** For `[query, groups]` that was decoded as part of a larger message. */
export function summaryOf(saved: unknown): Summary {
  if (!SUMMARY(saved))
    throw new DamagedError('a summary cannot be read: it holds something other than groups of states');
  return { query: saved[0], groups: saved[1] as PaneStates[] };
}
