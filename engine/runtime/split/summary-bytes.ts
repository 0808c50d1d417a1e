/** A summary as the bytes that travel between threads and sites. Each aggregate checks its own state when it loads it. */
import { decode } from '../../analytics/summaries/decode.ts';
import { encode } from '../../analytics/summaries/encode.ts';
import type { PaneStates } from '../../operators/pane-group.ts';
import { DamagedError, isAnything, isPositive, isRow, isText, isWhole, listOf, tupleOf } from '../../terms/shape.ts';
import type { SideSummary, Summary } from './summary.ts';

const GROUPS = listOf(listOf(tupleOf(isRow, isPositive, listOf(isAnything))));
const SUMMARY = tupleOf(isText, GROUPS);
/** A landmark's panes never leave. */
const isLastWindow = (value: unknown): value is number => isWhole(value) || value === Infinity;
const SIDE_SUMMARY = tupleOf(isText, listOf(tupleOf(isLastWindow, GROUPS)), listOf(listOf(tupleOf(isRow, isWhole))));

export function encodeSummary({ query, groups, routed }: Summary): Uint8Array {
  return encode(routed === undefined ? [query, groups] : [query, ...routed]);
}

/** Throws a `DamagedError` for bytes that are anything else. */
export function decodeSummary(bytes: Uint8Array, mostBytes?: number): Summary {
  const saved: unknown = decode(bytes, mostBytes);
  if (!SIDE_SUMMARY(saved)) return summaryOf(saved);
  const [query, ...routed] = saved;
  return { query, groups: [], routed: routed as SideSummary };
}

/** For `[query, groups]` that was decoded as part of a larger message. */
export function summaryOf(saved: unknown): Summary {
  if (!SUMMARY(saved))
    throw new DamagedError('a summary cannot be read: it holds something other than groups of states');
  return { query: saved[0], groups: saved[1] as PaneStates[] };
}
