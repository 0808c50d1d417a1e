/** Makes the expressions that passes and rules add to what a user wrote. */
import type { Expression, Slot } from './algebra.ts';

export function call(name: string, ...args: readonly (Expression | Slot)[]): Expression {
  return { type: 'call', name, args: args.map(expressionOf) };
}

export function expressionOf(value: Expression | Slot): Expression {
  if (typeof value === 'string') return { type: 'variable', name: value };
  return 'type' in value ? value : { type: 'term', term: value };
}
