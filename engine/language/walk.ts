/** The parts of a pattern: its inputs, its expressions, and the patterns below it. */
import type { Expression, Pattern } from './algebra.ts';

/** The expressions that a pattern itself holds, with all their subexpressions. */
export function expressionsOf(pattern: Pattern): Expression[] {
  return ownExpressions(pattern).flatMap(subexpressions);
}

/** The patterns of the EXISTS in a pattern's own expressions. */
export function patternsTested(pattern: Pattern): Pattern[] {
  return expressionsOf(pattern).flatMap((expression) => (expression.type === 'exists' ? [expression.pattern] : []));
}

/** A pattern and every pattern below it, those of EXISTS included. One that `enters` refuses is listed, but not its parts. */
export function patternsWithin(pattern: Pattern, enters: (part: Pattern) => boolean = () => true): Pattern[] {
  const parts = enters(pattern) ? [...inputsOf(pattern), ...patternsTested(pattern)] : [];
  return [pattern, ...parts.flatMap((part) => patternsWithin(part, enters))];
}

export function inputsOf(pattern: Pattern): readonly Pattern[] {
  if ('inputs' in pattern) return pattern.inputs;
  if ('left' in pattern) return [pattern.left, pattern.right];
  return 'input' in pattern ? [pattern.input] : [];
}

function ownExpressions(pattern: Pattern): readonly Expression[] {
  switch (pattern.type) {
    case 'filter':
    case 'leftJoin':
      return pattern.condition ? [pattern.condition] : [];
    case 'extend':
    case 'unfold':
      return [pattern.expression];
    case 'group':
      return pattern.aggregates.flatMap((aggregate) => aggregate.args);
    case 'select':
      return pattern.order.map((key) => key.expression);
    default:
      return [];
  }
}

export function subexpressions(expression: Expression): Expression[] {
  return [expression, ...(expression.type === 'call' ? expression.args.flatMap(subexpressions) : [])];
}
