/**
 * Pass, for queries on static data alone: lets the smaller side of a join lead into the larger, where that is more
 * than triple patterns, so that it too is reached by look-ups and not by a scan.
 *
 * Each rewriting is an identity of the algebra. Estimates decide only whether it is made.
 */
import { variablesOf } from '../../language/variables.ts';
import { childrenOf, isSliced, join, mapChildren, type Node, type NodeOf, project, someNode, union } from '../node.ts';
import { bound, certain, expressionsOf, intersection, isSubset, mentioned } from '../variables.ts';
import { sizeOfStep } from './order-lookups.ts';
import { reachable, staticPart } from './static-part.ts';

/** Joining unions branch by branch multiplies them. */
const MAX_BRANCHES = 32;
/** How many times larger than its right side the left of an OPTIONAL may be and still lead. Filters often shrink it. */
const MAX_LEAD = 4;

const sizes = new WeakMap<Node, number>();

export function passBindings(root: Node): Node {
  const isMoving = (node: Node): boolean =>
    ['star', 'fused', 'service'].includes(node.type) || (node.type === 'extend' && node.timing !== 'pure');
  return someNode(root, isMoving) ? root : rewrite(root);
}

function rewrite(node: Node): Node {
  if (staticPart(node) !== undefined) return node;
  if (node.type === 'outer') return mapChildren(withSeed(node), rewrite);
  if (node.type !== 'join') return mapChildren(node, rewrite);
  const inputs = [...node.inputs];
  for (const [i, input] of node.inputs.entries()) {
    const others = node.inputs.toSpliced(i, 1);
    const leaders = staticPart(input) === undefined ? leadersOf(input, others) : [];
    if (leaders.length === 0) continue;
    const entered = enter(input, join(...others));
    if (entered !== undefined) return rewrite(entered);
    inputs[i] = restricted(input, join(...leaders));
  }
  return join(...inputs.map(rewrite));
}

/**
 * The smallest of the others that leads to the node, if it is smaller, with the plain patterns that are linked to it.
 * Leaders are copied, so with any more of them, subqueries would hold copies of each other without measure.
 */
function leadersOf(node: Node, others: readonly Node[]): Node[] {
  const [smallest] = reachable(others, bound(node)).sort((a, b) => size(a) - size(b));
  if (smallest === undefined || size(smallest) >= size(node)) return [];
  return reachable(
    others.filter((other) => other === smallest || staticPart(other) !== undefined),
    bound(smallest),
  );
}

/** The join of the two, with `other` moved inside the node, if that means the same. */
function enter(node: Node, other: Node): Node | undefined {
  if (node.type === 'union') {
    const fits = isRepeatable(other) && branches(node) * branches(other) <= MAX_BRANCHES;
    return fits ? union(node.inputs.map((branch) => join(other, branch))) : undefined;
  }
  if (node.type !== 'filter' && node.type !== 'extend' && (node.type !== 'outer' || node.seed !== undefined))
    return undefined;
  const touched = expressionsOf(node).flatMap(variablesOf);
  if (node.type === 'extend') touched.push(node.variable);
  if (node.type === 'outer') touched.push(...mentioned(node.right));
  if (node.type === 'outer' && node.mode.kind === 'exists') touched.push(node.mode.variable);
  const isUnaffected = isSubset(intersection(touched, bound(other)), certain(node.input));
  return isUnaffected ? { ...node, input: join(other, node.input) } : undefined;
}

/** A subquery or a grouping, without the solutions that could not join with `other`. */
function restricted(node: Node, other: Node): Node {
  if (node.type !== 'group' && (node.type !== 'select' || isSliced(node))) return node;
  const keys = intersection(certain(node), certain(other));
  if (keys.length === 0 || !isRepeatable(other)) return node;
  return { ...node, input: join(project(other, keys, true), node.input) };
}

/** The right side is joined with the left's distinct values, which leaves out only what no left row could match. */
function withSeed(node: NodeOf<'outer'>): Node {
  const { input, right } = node;
  if (node.seed !== undefined || staticPart(right) !== undefined) return node;
  const variables = intersection(certain(input), certain(right));
  if (variables.length === 0 || size(input) > MAX_LEAD * size(right)) return node;
  const seed: NodeOf<'seed'> = { type: 'seed', variables, certain: variables };
  return { ...node, seed, right: join(seed, right) };
}

/** Whether two evaluations must agree, which LIMIT and SAMPLE need not. */
function isRepeatable(root: Node): boolean {
  return !someNode(root, (node) => node.type === 'group' || (node.type === 'select' && isSliced(node)));
}

function branches(node: Node): number {
  const counts = childrenOf(node).map(branches);
  return node.type === 'union' ? counts.reduce((a, b) => a + b, 0) : counts.reduce((a, b) => a * b, 1);
}

/** About how many rows its evaluation starts from. */
function size(node: Node): number {
  const known = sizes.get(node) ?? estimate(node);
  sizes.set(node, known);
  return known;
}

function estimate(node: Node): number {
  switch (node.type) {
    case 'triple':
    case 'path':
    case 'graphs':
      return sizeOfStep(node);
    case 'values':
      return node.rows.length;
    case 'union':
      return node.inputs.reduce((sum, input) => sum + size(input), 0);
    case 'join':
      return Math.min(...node.inputs.map(size));
    case 'select':
      return Math.min(node.limit, size(node.input));
    default:
      // A seed is there to lead.
      return node.type === 'seed' ? 0 : size(childrenOf(node)[0]);
  }
}
