/** Makes, joins and rewrites the parts of rules. */

import type { Expression, Slot, TriplePattern } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { slotsOf, variablesAmong, variablesOf } from '../../language/variables.ts';
import type { Body } from '../rule.ts';

export const EMPTY: Body = { atoms: [], bindings: [], conditions: [], absent: [] };

/** An expression that always gives an evaluation error, as an unbound variable does. */
export const FAILURE: Expression = call('COALESCE');

export function atom(subject: Slot, predicate: Slot, object: Slot): TriplePattern {
  return { subject, predicate, object };
}

export function conjunction(...parts: readonly Partial<Body>[]): Body {
  return {
    atoms: parts.flatMap((part) => part.atoms ?? []),
    bindings: parts.flatMap((part) => part.bindings ?? []),
    conditions: parts.flatMap((part) => part.conditions ?? []),
    absent: parts.flatMap((part) => part.absent ?? []),
  };
}

export function atomVariables(atoms: readonly TriplePattern[]): string[] {
  return variablesAmong(atoms.flatMap(slotsOf));
}

export function isComputable(expression: Expression, bound: ReadonlySet<string>): boolean {
  return variablesOf(expression).every((variable) => bound.has(variable));
}

export type Substitution = (variable: string) => Slot;

function substituteExpression(expression: Expression, to: Substitution): Expression {
  if (expression.type === 'variable') return expressionOf(to(expression.name));
  if (expression.type !== 'call') return expression;
  return { ...expression, args: expression.args.map((arg) => substituteExpression(arg, to)) };
}

export function substituteAtoms(atoms: readonly TriplePattern[], to: Substitution): TriplePattern[] {
  return atoms.map((pattern) => {
    const [subject, predicate, object] = slotsOf(pattern).map((slot) => (typeof slot === 'string' ? to(slot) : slot));
    return { ...pattern, subject, predicate, object };
  });
}

/** A binding whose variable becomes a constant turns into a condition. */
export function substituteBody(body: Body, to: Substitution): Body {
  return conjunction(
    {
      atoms: substituteAtoms(body.atoms, to),
      conditions: body.conditions.map((condition) => substituteExpression(condition, to)),
      absent: body.absent.map((inner) => substituteBody(inner, to)),
    },
    ...body.bindings.map((binding) => equation(to(binding.variable), substituteExpression(binding.expression, to))),
  );
}

export function equation(target: Slot, expression: Expression): Partial<Body> {
  if (typeof target === 'string') return { bindings: [{ variable: target, expression }] };
  return { conditions: [call('SAMETERM', target, expression)] };
}
