/** Turns one use of an aggregate in a query into a maker of its states, with DISTINCT where it is asked for. */
import { UsageError } from '../errors.ts';
import type { AggregateCall } from '../language/algebra.ts';
import { KeptRows } from './aggregate/kept-rows.ts';
import { displayName, prepareAt } from './call-site.ts';
import type { Accumulator } from './definition.ts';
import { constantOf } from './expression.ts';
import type { FunctionRegistry } from './registry.ts';

export interface PreparedAggregate {
  /** Whether a state that is created as removable takes negative weights and has `subtract`. */
  readonly removes: boolean;
  /** The function's name, if its result depends on the order of the solutions and how they are shared out. */
  readonly dependsOnOrder?: string;
  readonly fewestNumbers?: number;
  create(removable: boolean): Accumulator;
}

/** A state is given the values of `call.args`, constants included. For `COUNT(DISTINCT *)` it is given the whole row. */
export function prepareAggregate(
  call: AggregateCall,
  functions: FunctionRegistry,
  base: string | undefined,
): PreparedAggregate {
  const definition = functions.resolve(call.name, call.args.length, call.at);
  if (definition.kind !== 'aggregate') throw new UsageError(`${displayName(call.name)} is not an aggregate`, call.at);
  const constants = call.args.map((arg) => constantOf(arg, functions, base));
  const { distinct } = call;
  const { removes, dependsOnOrder, handlesDistinct } = definition;
  // A group's size does not tell how many different values it has.
  const fewestNumbers = distinct && definition.fewestNumbers !== 1 ? undefined : definition.fewestNumbers;
  const create = prepareAt(call.name, call.at, () => definition.prepare({ constants, base, distinct }));
  if (!distinct)
    return { removes, create, fewestNumbers, dependsOnOrder: dependsOnOrder ? displayName(call.name) : undefined };
  if (handlesDistinct) return { removes, create, fewestNumbers };
  const inner = { create, removes, distinct };
  return { removes: true, fewestNumbers, create: () => new KeptRows(inner) };
}
