/**
 * Pass: moves each conjunct of a filter as far down as its variables allow, into fused scans and look-ups where it can.
 *
 * No filter crosses a keyed function, which must see every solution, or a LIMIT.
 */
import type { Expression } from '../../language/algebra.ts';
import { call } from '../../language/expressions.ts';
import { variablesOf } from '../../language/variables.ts';
import { filter, isSliced, mapChildren, type Node } from '../node.ts';
import { bound, certain, intersection, isSubset } from '../variables.ts';

export function pushFilters(node: Node): Node {
  const below = mapChildren(node, pushFilters);
  if (below.type === 'filter') return conjuncts(below.condition).reduce(push, below.input);
  return below.type === 'lookup' ? { ...below, conditions: below.conditions.flatMap(conjuncts) } : below;
}

function conjuncts(condition: Expression): Expression[] {
  return condition.type === 'call' && condition.name === '&&' ? condition.args.flatMap(conjuncts) : [condition];
}

function push(node: Node, condition: Expression): Node {
  const lowered = lower(node, condition);
  if (lowered !== undefined) return lowered;
  return node.type === 'filter'
    ? { ...node, condition: call('&&', node.condition, condition) }
    : filter(node, condition);
}

/** The node with the condition somewhere inside it, if it can go there. */
function lower(node: Node, condition: Expression): Node | undefined {
  const variables = variablesOf(condition);
  /** Whether the input has settled every variable that `later` could otherwise bind. */
  const settles = (input: Node, later: readonly string[]): boolean =>
    isSubset(intersection(variables, later), certain(input));
  switch (node.type) {
    case 'filter': {
      const input = lower(node.input, condition);
      return input && { ...node, input };
    }
    case 'union':
      return { ...node, inputs: node.inputs.map((input) => push(input, condition)) };
    case 'join': {
      const fits = node.inputs.map((input, i) => settles(input, bound(node.inputs[1 - i])));
      return fits.includes(true)
        ? { ...node, inputs: node.inputs.map((input, i) => (fits[i] ? push(input, condition) : input)) }
        : undefined;
    }
    case 'extend':
      return node.timing === 'keyed' || variables.includes(node.variable)
        ? undefined
        : { ...node, input: push(node.input, condition) };
    case 'unfold':
      return settles(node.input, node.variables) ? { ...node, input: push(node.input, condition) } : undefined;
    case 'outer': {
      const later =
        node.mode.kind === 'exists' ? [node.mode.variable] : node.mode.kind === 'optional' ? bound(node.right) : [];
      return settles(node.input, later) ? { ...node, input: push(node.input, condition) } : undefined;
    }
    case 'lookup': {
      const later = node.mode?.kind === 'exists' ? [node.mode.variable] : node.steps.flatMap(bound);
      if (node.input !== undefined && settles(node.input, later))
        return { ...node, input: push(node.input, condition) };
      return node.mode === undefined ? { ...node, conditions: [...node.conditions, condition] } : undefined;
    }
    case 'service':
      return settles(node.input, node.variables) ? { ...node, input: push(node.input, condition) } : undefined;
    case 'group':
      return node.keys.length > 0 && isSubset(variables, node.keys)
        ? { ...node, input: push(node.input, condition) }
        : undefined;
    case 'select':
      return !isSliced(node) && isSubset(variables, node.variables)
        ? { ...node, input: push(node.input, condition) }
        : undefined;
    default:
      return undefined;
  }
}
