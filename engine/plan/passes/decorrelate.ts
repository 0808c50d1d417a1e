/**
 * Pass: EXISTS becomes a join, so that it is kept up by changes like everything else.
 *
 * The standard substitutes each outer solution into the pattern (https://www.w3.org/TR/sparql11-query/#defn_evalExists).
 * Most patterns mean the same by themselves. The others are evaluated once for all outer solutions, by joining each of
 * their leaves with the distinct outer values: the seed.
 */
import type { Expression } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { variablesOf } from '../../language/variables.ts';
import { iri, TRUE } from '../../terms/term.ts';
import { extend, filter, join, mapChildren, type Node, type NodeOf, project } from '../node.ts';
import type { Planning } from '../planning.ts';
import { bound, certain, expressionsOf, intersection, isSubset, mentioned } from '../variables.ts';

/** Stands for "unbound" in a seed's key, where it must be a value like any other. No parsed IRI has a blank. */
const UNBOUND = iri('urn:quadrill: unbound');

export function decorrelate(node: Node, planning: Planning): Node {
  const again = (child: Node): Node => decorrelate(child, planning);
  if (node.type !== 'correlated') return mapChildren(node, again);
  const { mode } = node;
  const outer = intersection(bound(node.input), mentioned(node.pattern));
  let right = node.pattern;
  const conditions: Expression[] = [];
  for (; right.type === 'filter'; right = right.input) conditions.push(right.condition);
  if (mode.kind === 'exists' && standsAlone(right, outer)) {
    const condition = conditions.length === 0 ? undefined : conditions.reduce((a, b) => call('&&', a, b));
    return { type: 'outer', input: again(node.input), right: again(right), mode, condition };
  }
  const always = intersection(outer, certain(node.input));
  let input = again(node.input);
  const copies = outer
    .filter((variable) => !always.includes(variable))
    .map((variable) => {
      const copy = planning.fresh('outer');
      input = extend(input, copy, call('COALESCE', variable, UNBOUND));
      return copy;
    });
  const seed: NodeOf<'seed'> = { type: 'seed', variables: [...outer, ...copies], certain: [...always, ...copies] };
  return { type: 'outer', input, right: again(seeded(node.pattern, seed, planning)), mode, seed };
}

/** Whether every outer variable that the pattern reads has been bound by the pattern itself. */
function standsAlone(node: Node, outer: readonly string[]): boolean {
  if ('inputs' in node) return node.inputs.every((input) => standsAlone(input, outer));
  if (node.type === 'service') return false;
  if (node.type !== 'filter' && !('expression' in node) && node.type !== 'outer' && node.type !== 'correlated')
    return true;
  const read = expressionsOf(node).flatMap(variablesOf);
  if (node.type === 'outer' || node.type === 'correlated')
    read.push(...mentioned(node.type === 'outer' ? node.right : node.pattern));
  const rightStandsAlone = node.type !== 'outer' || standsAlone(node.right, outer);
  return isSubset(intersection(read, outer), certain(node.input)) && standsAlone(node.input, outer) && rightStandsAlone;
}

function seeded(node: Node, seed: NodeOf<'seed'>, planning: Planning): Node {
  const again = (child: Node): Node => seeded(child, seed, planning);
  switch (node.type) {
    case 'join':
      return join(
        seed,
        ...node.inputs.map((input) =>
          standsAlone(input, seed.variables) || input.type === 'service' ? input : again(input),
        ),
      );
    case 'union':
    case 'filter':
      return mapChildren(node, again);
    case 'correlated':
      return { ...node, input: again(node.input) };
    case 'outer': {
      // A substituted variable is a constant, which MINUS does not count as shared.
      const mode =
        node.mode.kind === 'minus' ? { ...node.mode, partition: [...node.mode.partition, ...seed.certain] } : node.mode;
      return { ...node, input: again(node.input), right: again(node.right), mode };
    }
    case 'extend': {
      const { variable } = node;
      const input = again(node.input);
      if (!seed.variables.includes(variable)) return { ...node, input };
      const value = planning.fresh('value');
      return agreeing({ ...node, input, variable: value }, variable, value, planning);
    }
    case 'unfold': {
      const values = node.variables.map((name) => (seed.variables.includes(name) ? planning.fresh('value') : name));
      return node.variables.reduce<Node>(
        (below, variable, i) => (variable === values[i] ? below : agreeing(below, variable, values[i], planning)),
        { ...node, input: again(node.input), variables: values },
      );
    }
    default:
      return join(seed, node);
  }
}

/** Gives `value` to a variable that the outer solution may bind too, and keeps the rows in which the two agree. */
function agreeing(input: Node, variable: string, value: string, planning: Planning): Node {
  const merged = planning.fresh('merged');
  const both = extend(input, merged, call('COALESCE', variable, value));
  const agreed = filter(both, call('COALESCE', call('SAMETERM', variable, value), TRUE));
  const others = bound(both).filter((other) => other !== variable);
  return extend(project(agreed, others), variable, expressionOf(merged));
}
