/** Where a keyed function stands above a join of separate things, gives its calls an order that no plan changes. */
import { CallOrder } from '../../operators/call-order.ts';
import { Term } from '../../terms/term.ts';
import { childrenOf, type Node } from '../node.ts';
import { bound } from '../variables.ts';
import type { Assembly, Flow } from './assembly.ts';

/** A triple pattern, or a GROUP BY, which stands for one thing of its own. */
interface Link {
  readonly subject: unknown;
  readonly predicate?: unknown;
  readonly object?: unknown;
}

/**
 * Whether the solutions pair up subjects that do not hang from one, or values of one property, and no call below has put
 * them in order. Any others keep the order of their record, which a list of readings relies on.
 */
export function needsOrder(node: Node): boolean {
  if (node.type === 'extend' && node.timing === 'keyed') return false;
  if (node.type === 'extend' || node.type === 'filter') return needsOrder(node.input);
  const links = linksOf(node);
  return rootsOf(links) > 1 || links.some((link, i) => links.slice(0, i).some((other) => areTwins(link, other)));
}

/** Subjects come last, since the label of a record's node means nothing. Calls at a report are sorted where they are made. */
export function orderCalls(node: Node, flow: Flow, atReport: boolean, assembly: Assembly): Flow {
  const subjects = linksOf(node).map(({ subject }) => subject);
  const names = bound(node).sort();
  const arranged = assembly.arrange(flow, [
    ...names.filter((name) => !subjects.includes(name)),
    ...names.filter((name) => subjects.includes(name)),
  ]);
  if (atReport) return arranged;
  const order = new CallOrder();
  assembly.feeds[flow.windows[0]].holders.push(order);
  return assembly.add(order, [arranged], arranged.columns);
}

/** Those on windows that one solution can rest on. */
function linksOf(node: Node): readonly Link[] {
  if (node.type === 'group') return [{ subject: node }];
  if (node.type === 'fused') return node.patterns;
  if (node.type === 'star') return node.triples.map(({ pattern }) => pattern);
  const parts = childrenOf(node).map(linksOf);
  if (node.type !== 'union') return parts.flat();
  return parts.reduce((most, part) => (rootsOf(part) > rootsOf(most) ? part : most), []);
}

function areTwins(a: Link, b: Link): boolean {
  const isSame = (x: unknown, y: unknown): boolean =>
    x === y || (x instanceof Term && y instanceof Term && x.equals(y));
  const areVariables = typeof a.object === 'string' && typeof b.object === 'string';
  return areVariables && isSame(a.subject, b.subject) && isSame(a.predicate, b.predicate);
}

function rootsOf(patterns: readonly Link[]): number {
  const objects = new Set(patterns.map(({ object }) => object));
  return new Set(patterns.map(({ subject }) => subject).filter((subject) => !objects.has(subject))).size;
}
