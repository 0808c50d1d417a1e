/**
 * Pass: finds whether a query divides at its GROUP BYs, into a partial stage that makes pane states from some of the
 * elements, and a stage that merges them. Workers and edge sites both run that partial stage.
 *
 * It divides if its window holds nothing but such states, and no solution could be counted on two sides.
 */
import { FusedScan } from '../operators/fused-scan.ts';
import { Lookup } from '../operators/lookup.ts';
import type { Operator } from '../operators/operator.ts';
import { PaneGroup } from '../operators/pane-group.ts';
import type { Assembly } from './assembly.ts';

export interface Division {
  readonly groups: readonly PaneGroup[];
  /** Whether records of one timestamp can state the same triple, and so must go to the same side. */
  readonly repeats: boolean;
  /** Whether the partial stage looks anything up in static data. */
  readonly readsStatics: boolean;
}

/** The division, or why there is none. */
export function divide(assembly: Assembly): Division | string {
  const { feeds, sharing, keyedCalls, planning } = assembly;
  const { windows, tune } = planning.options;
  if (!tune) return 'tuning is off';
  if (windows.length !== 1) return 'it reads several windows';
  if (windows[0].shape.kind !== 'time' && windows[0].shape.kind !== 'landmark')
    return "its window's edges depend on the elements";
  const [{ holders, scans }] = feeds;
  const groups = holders.filter((holder) => holder instanceof PaneGroup);
  if (groups.length === 0) return 'it has no GROUP BY or aggregate that takes each solution as its element arrives';
  if (groups.length < holders.length) return 'it needs rows of its window beside their aggregates';
  if (!scans.every((scan) => scan instanceof FusedScan))
    return 'elements of different times can state the same triple, which would count on both sides';
  const partial = below(groups, assembly);
  if (keyedCalls.some(({ operator }) => partial.has(operator)))
    return 'a keyed function under its GROUP BY must see every solution in order';
  if (sharing.random.length > 0) return 'RAND, UUID and new blank nodes draw from one sequence';
  return {
    groups,
    repeats: scans.some((scan) => scan.mayRepeat),
    readsStatics: [...partial].some((operator) => operator instanceof Lookup),
  };
}

function below(tops: readonly Operator[], { inputs }: Assembly): Set<Operator> {
  const found = new Set(tops);
  for (const operator of found) for (const input of inputs.get(operator) ?? []) found.add(input);
  return found;
}
