/**
 * Pass: makes each join a chain of joins of two, so that no cross product is formed while a connected input is left.
 * Static patterns become look-ups from the rows so far, and a SERVICE is asked last, with what is known by then.
 */
import { join, mapChildren, type Node, type NodeOf, UNIT, union } from '../node.ts';
import { bound, certain, intersection, isSubset } from '../variables.ts';
import { passBindings } from './pass-bindings.ts';
import { merge, reachable, type StaticPart, staticPart } from './static-part.ts';

export function orderJoins(node: Node): Node {
  return order(passBindings(node));
}

function order(node: Node): Node {
  const whole = staticPart(node);
  if (whole !== undefined) return { type: 'lookup', input: undefined, ...whole };
  if (node.type === 'join') return distributed(node.inputs) ?? chain(node.inputs);
  return (node.type === 'outer' ? outerLookup(node) : undefined) ?? mapChildren(node, order);
}

function outerLookup({ input, right, mode, condition, seed }: NodeOf<'outer'>): Node | undefined {
  const part = seed === undefined ? staticPart(right) : undefined;
  if (part === undefined) return undefined;
  if (mode.kind === 'minus' && isSubset(intersection(certain(input), bound(right)), mode.partition)) return undefined;
  const conditions = condition === undefined ? part.conditions : [...part.conditions, condition];
  return { type: 'lookup', input: order(input), steps: part.steps, conditions, mode };
}

/** A static UNION would be scanned whole, so the other static patterns are joined into each of its branches. */
function distributed(inputs: readonly Node[]): Node | undefined {
  const others = inputs.filter((input) => staticPart(input) === undefined);
  const [only] = others;
  if (others.length > 1 || only.type !== 'union' || !only.inputs.every((branch) => staticPart(branch) !== undefined))
    return undefined;
  const rest = inputs.filter((input) => input !== only);
  return union(only.inputs.map((branch) => order(join(...rest, branch))));
}

function chain(inputs: readonly Node[]): Node {
  let statics = inputs.filter((input) => staticPart(input) !== undefined);
  const services = inputs.filter((input) => input.type === 'service');
  const others = inputs.filter((input) => !statics.includes(input) && input.type !== 'service').map(order);
  let node = others.shift();
  while (others.length + statics.length > 0) {
    const known = node === undefined ? [] : bound(node);
    const next = mostConnected(others, known);
    const connected = next === undefined ? reachable(statics, known) : [];
    if (connected.length > 0 || others.length === 0) {
      const taken = connected.length > 0 ? connected : statics;
      statics = statics.filter((input) => !taken.includes(input));
      node = { type: 'lookup', input: node, ...merge(taken.map((input) => staticPart(input) as StaticPart)) };
    } else {
      const [right] = others.splice(next ?? 0, 1);
      node = { type: 'join', inputs: [node as Node, right] };
    }
  }
  return services.reduce<Node>((input, service) => ({ ...service, input }), node ?? UNIT);
}

/** The index of the input that shares most variables, if any shares one. */
function mostConnected(inputs: readonly Node[], known: readonly string[]): number | undefined {
  const shared = inputs.map((input) => intersection(bound(input), known).length);
  const most = Math.max(0, ...shared);
  return most === 0 ? undefined : shared.indexOf(most);
}
