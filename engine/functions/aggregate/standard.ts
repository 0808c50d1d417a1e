/**
 * The standard aggregates. Each can be merged, subtracted and saved, and its result depends only on the multiset of
 * values that it holds: not on their order, their grouping into panes, or what has come and gone.
 */
import { compareExact, type Exact, exactOf, whole } from '../../terms/exact.ts';
import { Kind } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { AggregateFunction, CallSite } from '../definition.ts';
import { Count } from './count.ts';
import { type Choice, Extreme } from './extreme.ts';
import { GroupConcat } from './group-concat.ts';
import { Percentile } from './percentile.ts';
import { Sum } from './sum.ts';

const HALF: Exact = { units: 5, scale: 1 };

function aggregate(
  name: string,
  arity: AggregateFunction['arity'],
  prepare: AggregateFunction['prepare'],
): AggregateFunction {
  return { kind: 'aggregate', name, arity, removes: true, prepare };
}

function numeric(...signature: Parameters<typeof aggregate>): AggregateFunction {
  return { ...aggregate(...signature), fewestNumbers: 1 };
}

function extreme(name: string, choice: Choice): AggregateFunction {
  return aggregate(name, [1, 1], () => (removable) => new Extreme(choice, removable));
}

function separatorOf({ constants }: CallSite): string {
  if (constants.length === 1) return ' ';
  if (constants[1]?.kind !== Kind.String) throw new Error('the separator must be a constant string');
  return constants[1].value;
}

export function fractionOf({ constants }: CallSite): Exact {
  const fraction = constants[1] && exactOf(constants[1]);
  if (fraction === undefined || fraction.units < 0 || compareExact(fraction, whole(1)) > 0) {
    throw new Error('the second argument must be a constant from 0 to 1, such as 0.95');
  }
  return fraction;
}

export const AGGREGATES: readonly AggregateFunction[] = [
  aggregate('COUNT', [0, 1], (site) => () => new Count(site.constants.length === 0)),
  numeric('SUM', [1, 1], () => () => new Sum(false)),
  numeric('AVG', [1, 1], () => () => new Sum(true)),
  extreme('MIN', { greatest: false, skipsErrors: false }),
  extreme('MAX', { greatest: true, skipsErrors: false }),
  extreme('SAMPLE', { greatest: false, skipsErrors: true }),
  aggregate('GROUP_CONCAT', [1, 2], (site) => {
    const separator = separatorOf(site);
    return () => new GroupConcat(separator);
  }),
  ...['MEDIAN', `${QF}median`].map((name) => numeric(name, [1, 1], () => () => new Percentile(HALF))),
  numeric(`${QF}percentile`, [2, 2], (site) => {
    const fraction = fractionOf(site);
    return () => new Percentile(fraction);
  }),
];
