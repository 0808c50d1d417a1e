/**
 * A query that joins or parts two branches gives other queries another merge, and Flink moves no state between tasks.
 *
 * Invariant: a query's sides and its merge go on together or start empty together, since sides send only what changes.
 */
import { UsageError } from '../../../engine/errors.ts';
import type { Snapshot } from '../../../engine/runtime/snapshot/snapshot.ts';
import { nameOf } from '../../pipeline/inconsistencies.ts';
import { mergeId } from '../dataflow.ts';
import type { SavedEngine } from './key-group.ts';
import type { TaskSetup } from './task.ts';

export function withoutMovedQueries({ snapshot, merge }: SavedEngine, { pipeline, branch, warn }: TaskSetup): Snapshot {
  const all = pipeline.queries.map(nameOf);
  const staying = merge === mergeId(branch) ? branch.queries.map(({ declared }) => declared.name) : [];
  const moved = snapshot.parts.filter(
    ({ kind, name }) => kind === 'query' && all.includes(name) && !staying.includes(name),
  );
  if (moved.length === 0) return snapshot;
  const names = moved.map(({ name }) => name).join(', ');
  const reason = `other streams are connected than in the savepoint, or in another order, so these queries have a new merge: ${names}`;
  if (pipeline.reset !== true)
    throw new UsageError(`${reason}; put that back, or submit with --reset to start them with empty windows`);
  warn(`${reason}; their windows start empty`);
  return { ...snapshot, parts: snapshot.parts.filter((part) => !moved.includes(part)) };
}
