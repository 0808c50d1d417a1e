/**
 * What a look-up's filters say about a variable, in a form that an index can use.
 *
 * Invariant: a restriction leaves out only terms that the filter rejects. The filter is still applied.
 */
import type { Value } from '../../functions/definition.ts';
import type { Expression, Slot } from '../../language/algebra.ts';
import type { ValueRange } from '../../terms/dataset.ts';
import { RowMap } from '../../terms/row-map.ts';
import { Kind, type Term } from '../../terms/term.ts';

/** The variable stands on the left of the operator. */
export interface Limit {
  readonly operator: string;
  readonly expression: Expression;
}

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=' };

export function limitsOn(variable: Slot, conditions: readonly Expression[]): Limit[] {
  return conditions.flatMap((condition) => {
    if (condition.type !== 'call' || !Object.hasOwn(MIRRORED, condition.name)) return [];
    const side = condition.args.findIndex((arg) => isVariable(arg, variable));
    if (side < 0) return [];
    return [{ operator: side === 0 ? condition.name : MIRRORED[condition.name], expression: condition.args[1 - side] }];
  });
}

/** The part of the range that a limit with this value leaves, if it is a number or a time. */
export function narrowed(range: ValueRange | undefined, operator: string, limit: Value): ValueRange | undefined {
  const family = limit?.isNumeric ? 'number' : limit?.kind === Kind.DateTime ? 'dateTime' : undefined;
  const value = limit?.number ?? Number.NaN;
  if (family === undefined || !Number.isFinite(value) || (range !== undefined && range.family !== family)) return range;
  // Comparing promotes to a float, and a time may have digits below the millisecond.
  const slack = family === 'number' ? Math.abs(value) * 1e-6 + 1e-37 : 1;
  return {
    family,
    min: Math.max(range?.min ?? -Infinity, operator.startsWith('<') ? -Infinity : value - slack),
    max: Math.min(range?.max ?? Infinity, operator.startsWith('>') ? Infinity : value + slack),
  };
}

/** The only terms that the variable can be, each once, if a condition lists them. */
export function candidatesFor(variable: string, conditions: readonly Expression[]): Term[] | undefined {
  const seen = new RowMap<true>();
  return conditions
    .map((condition) => listed(variable, condition))
    .find((terms) => terms !== undefined)
    ?.filter((term) => seen.find([term]) === undefined && seen.insert([term], true));
}

function listed(variable: string, condition: Expression): Term[] | undefined {
  if (condition.type !== 'call') return undefined;
  const { name, args } = condition;
  if (name === '||') {
    const branches = args.map((arg) => listed(variable, arg));
    return branches.every((terms) => terms !== undefined) ? branches.flat() : undefined;
  }
  if (name !== '=' && name !== 'SAMETERM' && name !== 'IN') return undefined;
  const [first, ...others] = name === 'IN' || isVariable(args[0], variable) ? args : args.toReversed();
  if (!isVariable(first, variable)) return undefined;
  // Other literals are equal to terms that are written differently, as 1 is to 1.0.
  const isSole = ({ kind }: Term): boolean => name === 'SAMETERM' || kind === Kind.Iri || kind === Kind.String;
  const terms = others.flatMap((other) => (other.type === 'term' && isSole(other.term) ? [other.term] : []));
  return terms.length === others.length ? terms : undefined;
}

function isVariable(expression: Expression, variable: Slot): boolean {
  return expression.type === 'variable' && expression.name === variable;
}
