/** Which variables a node may bind, always binds, and mentions. */
import type { Expression, Slot } from '../language/algebra.ts';
import { slotsOf, variablesAmong, variablesOf } from '../language/variables.ts';
import { childrenOf, type Node, type OuterMode } from './node.ts';

/** The variables that a solution may bind. */
export function bound(node: Node): string[] {
  return variablesAmong(slots(node, false));
}

/** The variables that every solution binds. */
export function certain(node: Node): string[] {
  return variablesAmong(slots(node, true));
}

/** The variables through which an outer solution can change the node's. A subquery hides the rest of its own. */
export function mentioned(node: Node): string[] {
  const inner = node.type === 'select' ? [] : childrenOf(node).flatMap(mentioned);
  const endpoint = node.type === 'service' ? node.endpoint : undefined;
  return variablesAmong([...bound(node), ...inner, ...expressionsOf(node).flatMap(variablesOf), endpoint]);
}

export function expressionsOf(node: Node): readonly Expression[] {
  if (node.type === 'extend' || node.type === 'unfold') return [node.expression];
  if (node.type === 'lookup') return node.conditions;
  return 'condition' in node && node.condition !== undefined ? [node.condition] : [];
}

export function intersection(a: readonly string[], b: readonly string[]): string[] {
  return a.filter((variable) => b.includes(variable));
}

export function isSubset(a: readonly string[], b: readonly string[]): boolean {
  return a.every((variable) => b.includes(variable));
}

function slots(node: Node, always: boolean): readonly (Slot | undefined)[] {
  const of = (child: Node): string[] => variablesAmong(slots(child, always));
  const added = (mode: OuterMode | undefined, right: readonly Node[]): string[] => {
    if (mode?.kind === 'exists') return [mode.variable];
    return mode === undefined || (mode.kind === 'optional' && !always) ? right.flatMap(of) : [];
  };
  switch (node.type) {
    case 'triple':
      return [...slotsOf(node.pattern), node.scope.graph];
    case 'path':
      return [node.subject, node.object, node.scope.graph];
    case 'graphs':
      return [node.scope.graph];
    case 'star':
      return node.triples.flatMap(of);
    case 'fused':
      return node.patterns.flatMap(slotsOf);
    case 'values':
      return node.variables.filter((_, i) => !always || node.rows.every((row) => row[i] !== undefined));
    case 'seed':
      return always ? node.certain : node.variables;
    case 'closure':
      return node.variables;
    case 'join':
      return node.inputs.flatMap(of);
    case 'union':
      return always ? node.inputs.map(of).reduce(intersection) : node.inputs.flatMap(of);
    case 'filter':
      return of(node.input);
    case 'extend': {
      const input = of(node.input);
      return !always || cannotFail(node.expression, input) ? [...input, node.variable] : input;
    }
    case 'unfold':
      return [...of(node.input), ...(always ? [] : node.variables)];
    case 'correlated':
      return [...of(node.input), ...added(node.mode, [node.pattern])];
    case 'outer':
      return [...of(node.input), ...added(node.mode, [node.right])];
    case 'lookup':
      return [...(node.input === undefined ? [] : of(node.input)), ...added(node.mode, node.steps)];
    case 'service':
      return [...of(node.input), ...(!always ? node.variables : node.silent ? [] : node.certain)];
    case 'group':
      return always
        ? intersection(node.keys, of(node.input))
        : [...node.keys, ...node.aggregates.map(({ variable }) => variable)];
    case 'select':
      return always ? intersection(node.variables, of(node.input)) : node.variables;
  }
}

function cannotFail(expression: Expression, certainVariables: readonly string[]): boolean {
  if (expression.type === 'variable') return certainVariables.includes(expression.name);
  if (expression.type !== 'call') return true;
  return expression.name === 'COALESCE' && expression.args.some((arg) => cannotFail(arg, certainVariables));
}
