/**
 * Pass: finds whether workers can each take slices of a finite stream's time, run all that lies below the window, and hand
 * over what its panes hold: the states of a GROUP BY, or rows.
 *
 * That asks less than a division does. Slices are merged in the order of time, and their elements keep their labels.
 */
import { FusedScan } from '../../operators/fused-scan.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
import { TripleScan } from '../../operators/triple-scan.ts';
import { WindowRows } from '../../operators/window-rows.ts';
import type { Saved } from '../../terms/saved.ts';
import type { Assembly } from '../build/assembly.ts';
import { type Node, someNode } from '../node.ts';
import { type Division, inexactness, obstacleToSides, readsChangingData } from './divide.ts';

export interface HandingHolder {
  fill(pane: number): void;
  /** Gives a pane away, in place of letting it enter. */
  take(pane: number): Saved;
  /** Adds what another `take` gave to the pane that is being filled. */
  absorb(taken: Saved): void;
}

export interface Slicing {
  readonly holders: readonly HandingHolder[];
  /** Whether elements of different times can state the same triple, so that each window must lie within one slice. */
  readonly needsWholeWindows: boolean;
}

/** The slicing, or why there is none. */
export function slice(root: Node, assembly: Assembly, division: Division | string): Slicing | string {
  if (typeof division !== 'string') return division.inexact ?? { holders: division.groups, needsWholeWindows: false };
  const { feeds, keyedCalls, models, planning } = assembly;
  const obstacle = obstacleToSides(assembly);
  if (obstacle !== undefined) return obstacle;
  if (keyedCalls.length > 0 || assembly.keyedOnArrival || assembly.keyedOnEntry || models.areUsed)
    return 'a keyed function or a model must see every solution in order';
  const [{ scans, holders: all }] = feeds;
  if (scans.length === 0) return 'no pattern reads its stream';
  const holders = all.filter((holder) => holder instanceof PaneGroup || holder instanceof WindowRows);
  if (holders.length < all.length) return 'it needs the reasoner';
  if (scans.some((scan) => scan instanceof TripleScan))
    return 'its window keeps triples, which cost as much to hand over as to read';
  const [{ shape }] = planning.options.windows;
  if (shape.kind === 'landmark' && someNode(root, readsChangingData)) return 'its static data can change';
  const needsWholeWindows = !scans.every((scan) => scan instanceof FusedScan);
  if (needsWholeWindows && !(shape.kind === 'time' && shape.range <= shape.step))
    return 'its windows overlap, and elements of different times can state the same triple';
  return inexactness(holders.filter((holder) => holder instanceof PaneGroup)) ?? { holders, needsWholeWindows };
}
