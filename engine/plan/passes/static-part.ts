/** Which parts of a plan index look-ups can answer, and which parts shared variables link. */
import type { Expression } from '../../language/algebra.ts';
import { variablesOf } from '../../language/variables.ts';
import type { Node, StaticStep } from '../node.ts';
import { bound, intersection, isSubset } from '../variables.ts';

export interface StaticPart {
  readonly steps: readonly StaticStep[];
  readonly conditions: readonly Expression[];
}

/** The node as look-ups with filters, if that is all it is. */
export function staticPart(node: Node): StaticPart | undefined {
  if (node.type === 'triple' || node.type === 'path' || node.type === 'graphs')
    return { steps: [node], conditions: [] };
  if (node.type === 'filter') {
    const part = isSubset(variablesOf(node.condition), bound(node.input)) ? staticPart(node.input) : undefined;
    return part && { steps: part.steps, conditions: [...part.conditions, node.condition] };
  }
  const parts = node.type === 'join' ? node.inputs.map(staticPart) : [undefined];
  return parts.every((part) => part !== undefined) ? merge(parts) : undefined;
}

export function merge(parts: readonly StaticPart[]): StaticPart {
  return { steps: parts.flatMap(({ steps }) => steps), conditions: parts.flatMap(({ conditions }) => conditions) };
}

/** The inputs that a chain of shared variables leads to. */
export function reachable(inputs: readonly Node[], known: readonly string[]): Node[] {
  const near = inputs.filter((input) => intersection(bound(input), known).length > 0);
  if (near.length === 0) return [];
  return [
    ...near,
    ...reachable(
      inputs.filter((input) => !near.includes(input)),
      near.flatMap(bound),
    ),
  ];
}
