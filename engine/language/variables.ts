/** Which variables a pattern binds and an expression reads. Every list is free of repeats, in order of first mention. */
import type { Term } from '../terms/term.ts';
import type { Expression, Pattern, Slot, TriplePattern } from './algebra.ts';

/** False for the engine's own names, which `SELECT *` and `COUNT(DISTINCT *)` do not see. */
export function isVisible(variable: string): boolean {
  return !variable.startsWith('_:') && !variable.startsWith('#');
}

/** The variables that a solution may bind, hidden ones included: https://www.w3.org/TR/sparql11-query/#variableScope */
export function inScope(pattern: Pattern): string[] {
  return variablesAmong(boundSlots(pattern));
}

/** The variables that an expression's value may depend on. For EXISTS, that is every one that its pattern mentions. */
export function variablesOf(expression: Expression): string[] {
  return variablesAmong(expressionSlots(expression));
}

/** The variables of a pattern that EXISTS would replace with an outer solution's values. */
export function mentionedIn(pattern: Pattern): string[] {
  return variablesAmong(mentionedSlots(pattern));
}

export function variablesAmong(slots: readonly (Slot | undefined)[]): string[] {
  return [...new Set(slots.filter((slot) => typeof slot === 'string'))];
}

/** Undefined for a variable. */
export function termOf(slot: Slot | undefined): Term | undefined {
  return typeof slot === 'string' ? undefined : slot;
}

export function sameSlot(a: Slot, b: Slot): boolean {
  return typeof a === 'string' || typeof b === 'string' ? a === b : a.equals(b);
}

export function slotsOf(triple: TriplePattern): Slot[] {
  return [triple.subject, triple.predicate, triple.object];
}

function boundSlots(pattern: Pattern): readonly Slot[] {
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples.flatMap(slotsOf);
    case 'path':
      return [pattern.subject, pattern.object];
    case 'join':
    case 'union':
      return pattern.inputs.flatMap(boundSlots);
    case 'leftJoin':
      return [...boundSlots(pattern.left), ...boundSlots(pattern.right)];
    case 'minus':
      return boundSlots(pattern.left);
    case 'filter':
    case 'service':
      return boundSlots(pattern.input);
    case 'extend':
      return [...boundSlots(pattern.input), pattern.variable];
    case 'unfold':
      return [...boundSlots(pattern.input), ...pattern.variables];
    case 'graph':
    case 'window':
      return [pattern.name, ...boundSlots(pattern.input)];
    case 'group':
      return [...pattern.keys, ...pattern.aggregates.map((aggregate) => aggregate.variable)];
    case 'values':
    case 'select':
      return pattern.variables;
  }
}

function expressionSlots(expression: Expression): readonly Slot[] {
  switch (expression.type) {
    case 'term':
      return [];
    case 'variable':
      return [expression.name];
    case 'call':
      return expression.args.flatMap(expressionSlots);
    case 'exists':
      return mentionedSlots(expression.pattern);
  }
}

/** What an outer solution can reach. A subquery hides all that it does not project. */
function mentionedSlots(pattern: Pattern): readonly Slot[] {
  switch (pattern.type) {
    case 'join':
    case 'union':
      return pattern.inputs.flatMap(mentionedSlots);
    case 'leftJoin': {
      const condition = pattern.condition ? expressionSlots(pattern.condition) : [];
      return [...mentionedSlots(pattern.left), ...mentionedSlots(pattern.right), ...condition];
    }
    case 'minus':
      return [...mentionedSlots(pattern.left), ...mentionedSlots(pattern.right)];
    case 'filter':
      return [...mentionedSlots(pattern.input), ...expressionSlots(pattern.condition)];
    case 'extend':
      return [...mentionedSlots(pattern.input), ...expressionSlots(pattern.expression), pattern.variable];
    case 'unfold':
      return [...mentionedSlots(pattern.input), ...expressionSlots(pattern.expression), ...pattern.variables];
    case 'graph':
    case 'window':
      return [pattern.name, ...mentionedSlots(pattern.input)];
    case 'service':
      return [pattern.endpoint, ...mentionedSlots(pattern.input)];
    default:
      return boundSlots(pattern);
  }
}
