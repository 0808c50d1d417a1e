/**
 * `+ - * /`, with SPARQL's numeric type promotion: https://www.w3.org/TR/sparql11-query/#OperatorMapping
 *
 * Integers and decimals are exact, and dividing them by zero is an error. Other operands go to date arithmetic.
 */
import { addExact, divideExact, type Exact, negateExact, subtractExact } from '../../terms/exact.ts';
import { decimal, double, float, integer, Kind, type Term } from '../../terms/term.ts';
import type { ScalarFunction, Value } from '../definition.ts';
import { addTemporal, divideTemporal, multiplyTemporal, negateTemporal, subtractTemporal } from './date-arithmetic.ts';
import { pure } from './define.ts';
import { boundedProduct } from './product.ts';

/** The kind that two numbers are promoted to; undefined if one is not a number. */
export function promotedKind(a: Term, b: Term): Kind | undefined {
  if (!a.isNumeric || !b.isNumeric) return undefined;
  return Math.max(a.kind, b.kind) as Kind;
}

export function exactNumber(kind: Kind, { units, scale }: Exact): Term {
  return kind === Kind.Integer ? integer(units) : decimal(units, scale);
}

export function floatingNumber(kind: Kind, value: number): Term {
  return kind === Kind.Float ? float(value) : double(value);
}

/** A number's value once it is promoted to a float or a double. */
export function promote(term: Term, kind: Kind): number {
  return kind === Kind.Float ? Math.fround(term.number) : term.number;
}

function add(a: Term, b: Term): Value {
  const kind = promotedKind(a, b);
  if (kind === undefined) return addTemporal(a, b);
  if (kind <= Kind.Decimal) return exactNumber(kind, addExact(a, b));
  return floatingNumber(kind, promote(a, kind) + promote(b, kind));
}

function subtract(a: Term, b: Term): Value {
  const kind = promotedKind(a, b);
  if (kind === undefined) return subtractTemporal(a, b);
  if (kind <= Kind.Decimal) return exactNumber(kind, subtractExact(a, b));
  return floatingNumber(kind, promote(a, kind) - promote(b, kind));
}

function multiply(a: Term, b: Term): Value {
  const kind = promotedKind(a, b);
  if (kind === undefined) return multiplyTemporal(a, b);
  if (kind > Kind.Decimal) return floatingNumber(kind, promote(a, kind) * promote(b, kind));
  const product = boundedProduct(a, b);
  return product === undefined ? undefined : exactNumber(kind, product);
}

function divide(a: Term, b: Term): Value {
  const kind = promotedKind(a, b);
  if (kind === undefined) return divideTemporal(a, b);
  if (kind <= Kind.Decimal) return b.units === 0 ? undefined : exactNumber(Kind.Decimal, divideExact(a, b));
  return floatingNumber(kind, promote(a, kind) / promote(b, kind));
}

export function negate(a: Term): Value {
  if (!a.isNumeric) return negateTemporal(a);
  return a.kind <= Kind.Decimal ? exactNumber(a.kind, negateExact(a)) : floatingNumber(a.kind, -a.number);
}

/** The same number in its canonical form, and as a plain integer if its type is derived from that. */
export function unaryPlus(a: Term): Value {
  if (!a.isNumeric) return undefined;
  return a.kind <= Kind.Decimal ? exactNumber(a.kind, a) : floatingNumber(a.kind, a.number);
}

export const ARITHMETIC: readonly ScalarFunction[] = [
  { kind: 'scalar', name: '+', arity: [1, 2], prepare: (site) => (site.constants.length === 1 ? unaryPlus : add) },
  { kind: 'scalar', name: '-', arity: [1, 2], prepare: (site) => (site.constants.length === 1 ? negate : subtract) },
  pure('*', multiply),
  pure('/', divide),
];
