/**
 * Pass: finds whether a query divides at its GROUP BYs, into a partial stage that makes pane states from some of the
 * elements, and a stage that merges them. Workers and edge sites both run that partial stage.
 *
 * It divides if its window holds nothing but such states, no solution could be counted on two sides, and no state
 * depends on which side made it. What lies above the GROUP BYs, SERVICE included, runs only in the merge.
 */
import { variablesOf } from '../../language/variables.ts';
import { FusedScan } from '../../operators/fused-scan.ts';
import { Lookup } from '../../operators/lookup.ts';
import type { Operator } from '../../operators/operator.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
import type { Assembly } from '../build/assembly.ts';
import { modelRoleOf } from '../model-use.ts';
import { childrenOf, type Node, someNode } from '../node.ts';
import { isBlank } from '../passes/fuse-mapping.ts';
import type { Planning } from '../planning.ts';
import { expressionsOf } from '../variables.ts';

export interface Division {
  readonly groups: readonly PaneGroup[];
  /** Whether records of one timestamp can state the same triple, and so must go to the same side. */
  readonly repeats: boolean;
  /** Whether the partial stage looks anything up in static data. */
  readonly readsStatics: boolean;
  /** Why sides would keep a summary's guarantee and not its very result. Sites may divide such a query, and workers not. */
  readonly inexact: string | undefined;
}

/** The division, or why there is none. */
export function divide(root: Node, assembly: Assembly): Division | string {
  const { feeds, keyedCalls, planning } = assembly;
  const obstacle = obstacleToSides(assembly);
  if (obstacle !== undefined) return obstacle;
  const [{ holders, scans }] = feeds;
  const groups = holders.filter((holder) => holder instanceof PaneGroup);
  if (groups.length === 0) return 'it has no GROUP BY or aggregate that takes each solution as its element arrives';
  if (groups.length < holders.length) return 'it needs rows of its window beside their aggregates';
  if (!scans.every((scan) => scan instanceof FusedScan))
    return 'elements of different times can state the same triple, which would count on both sides';
  const partial = below(groups, assembly);
  if (keyedCalls.some(({ operator }) => partial.has(operator)))
    return 'a keyed function under its GROUP BY must see every solution in order';
  for (const group of lowestGroups(root)) {
    if (someNode(group, (node) => modelRoleOf(node, planning) !== undefined))
      return 'a model under its GROUP BY must see every solution in order';
    if (someNode(group, readsChangingData)) return 'the static data under its GROUP BY can change';
    const label = blankInUse(group, planning);
    if (label !== undefined) return `it tells apart the blank nodes in ${label}, which each side would name by itself`;
  }
  return {
    groups,
    repeats: scans.some((scan) => scan.mayRepeat),
    readsStatics: [...partial].some((operator) => operator instanceof Lookup),
    inexact: inexactness(groups),
  };
}

export function inexactness(groups: readonly PaneGroup[]): string | undefined {
  const name = groups.find(({ dependsOnOrder }) => dependsOnOrder)?.dependsOnOrder;
  return name && `the result of ${name} depends on how its solutions are shared out`;
}

/** What keeps a query from running on several sides, however its elements are shared out. */
export function obstacleToSides({ sharing, templateNodes, planning }: Assembly): string | undefined {
  const { windows, tune } = planning.options;
  if (!tune) return 'tuning is off';
  if (windows.length !== 1) return 'it reads several windows';
  if (windows[0].shape.kind !== 'time' && windows[0].shape.kind !== 'landmark')
    return "its window's edges depend on the elements";
  if (sharing.random.some((operator) => operator !== templateNodes))
    return 'RAND, UUID and new blank nodes draw from one sequence';
  if (sharing.eventTimes.length > 0) return 'qf:eventTime needs every triple of its window';
  return undefined;
}

export function below(tops: readonly Operator[], { inputs }: Assembly): Set<Operator> {
  const found = new Set(tops);
  for (const operator of found) for (const input of inputs.get(operator) ?? []) found.add(input);
  return found;
}

export function readsChangingData(node: Node): boolean {
  return node.type === 'lookup' && node.steps.some(({ scope }) => scope.statics?.mutable);
}

/** The GROUP BYs that have a scan below them, and no other GROUP BY on the way to it. */
function lowestGroups(node: Node): Node[] {
  const lower = childrenOf(node).flatMap(lowestGroups);
  return lower.length === 0 && node.type === 'group' && someNode(node, ({ type }) => type === 'fused') ? [node] : lower;
}

/** A variable that holds a record's blank node, if more is asked of it than whether it is bound. */
function blankInUse(group: Node, { wording }: Planning): string | undefined {
  const blanks = new Set<unknown>();
  const used: string[] = [];
  const visit = (node: Node): void => {
    for (const child of childrenOf(node)) visit(child);
    if (node.type === 'fused') {
      for (const [i, { subject, object }] of node.alternatives.flatMap((choices) => [...choices.entries()])) {
        if (isBlank(subject)) blanks.add(node.patterns[i].subject);
        if (isBlank(object)) blanks.add(node.patterns[i].object);
      }
    }
    used.push(...expressionsOf(node).flatMap(variablesOf));
    if (node.type !== 'group') return;
    const looking = node.aggregates.filter(({ name, distinct }) => name !== 'COUNT' || distinct);
    used.push(...node.keys, ...looking.flatMap(({ args }) => args.flatMap(variablesOf)));
  };
  visit(group);
  const found = used.find((variable) => blanks.has(variable));
  return found && wording.slot(found);
}
