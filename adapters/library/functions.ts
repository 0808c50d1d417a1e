/** Users' own functions. What the engine makes of a definition is no part of the API. */
import * as user from '../../engine/functions/user.ts';

declare const DEFINED: unique symbol;

/** What `defineScalar`, `defineAggregate` and `defineKeyed` give. */
export interface FunctionDefinition {
  readonly name: string;
  readonly kind: 'scalar' | 'aggregate' | 'keyed';
  readonly [DEFINED]: true;
}

/** A function of its arguments alone. */
export function defineScalar<Args extends user.PlainValue[]>(scalar: user.UserScalar<Args>): FunctionDefinition {
  return opaque(user.defineScalar(scalar));
}

/** A function of a group's solutions. */
export function defineAggregate<State, Args extends user.PlainValue[]>(
  aggregate: user.UserAggregate<State, Args>,
): FunctionDefinition {
  return opaque(user.defineAggregate(aggregate));
}

/** A function that has a state for each value of its first argument, and is called in time order. */
export function defineKeyed<State extends object, Args extends user.PlainValue[]>(
  keyed: user.UserKeyed<State, Args>,
): FunctionDefinition {
  return opaque(user.defineKeyed(keyed));
}

function opaque(definition: Pick<FunctionDefinition, 'name' | 'kind'>): FunctionDefinition {
  return definition as FunctionDefinition;
}
