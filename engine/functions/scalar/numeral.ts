/** Numbers that arrive as text, as every value of a CSV file and every part of a packed value does. */
import { literal } from '../../terms/literal.ts';
import { Kind, type Term, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER } from '../../terms/term.ts';
import type { Value } from '../definition.ts';

/** As Turtle would read it bare: an integer, a decimal or, with an exponent, a double. */
export function numeralLiteral(text: string): Term {
  return literal(text, /e/i.test(text) ? XSD_DOUBLE : text.includes('.') ? XSD_DECIMAL : XSD_INTEGER);
}

/** A number as it is, or the one that a string holds. */
export function numberOf(term: Term): Value {
  if (term.isNumeric) return term;
  if (term.kind !== Kind.String) return undefined;
  const number = numeralLiteral(term.value.trim());
  return number.isNumeric ? number : undefined;
}

export function wholeNumberOf(term: Term): number | undefined {
  const value = numberOf(term)?.number;
  return Number.isSafeInteger(value) ? value : undefined;
}
