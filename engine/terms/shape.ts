/** Checks that a saved value has the shape that its reader relies on. States come over networks, and in literals. */
import { QuadrillError } from '../errors.ts';
import type { Row } from './row.ts';
import { Term } from './term.ts';

/** Bytes or a state that no Quadrill of this version could have made for this use. */
export class DamagedError extends QuadrillError {}

export type Shape<T> = (value: unknown) => value is T;

export const isWhole = (value: unknown): value is number => Number.isSafeInteger(value);
export const isCount = (value: unknown): value is number => isWhole(value) && value >= 0;
export const isPositive = (value: unknown): value is number => isWhole(value) && value > 0;
/** Whole milliseconds that a date can hold. */
export const isInstant = (value: unknown): value is number => isWhole(value) && Math.abs(value) <= 8.64e15;
export const isFiniteNumber = (value: unknown): value is number => Number.isFinite(value);
export const isBig = (value: unknown): value is bigint => typeof value === 'bigint';
export const isUnits = (value: unknown): value is number | bigint => isWhole(value) || isBig(value);
export const isText = (value: unknown): value is string => typeof value === 'string';
export const isTerm = (value: unknown): value is Term => value instanceof Term;
export const isBytes = (value: unknown): value is Uint8Array => value instanceof Uint8Array;
export const isAnything = (_value: unknown): _value is unknown => true;
export const isRow: Shape<Row> = listOf(optional(isTerm));

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value): value is T | undefined => value === undefined || shape(value);
}

export function listOf<T>(shape: Shape<T>): Shape<T[]> {
  return (value): value is T[] => Array.isArray(value) && value.every((item) => shape(item));
}

export function tupleOf<T extends unknown[]>(...shapes: { [I in keyof T]: Shape<T[I]> }): Shape<T> {
  return (value): value is T => {
    if (!Array.isArray(value) || value.length !== shapes.length) return false;
    for (let i = 0; i < shapes.length; i++) if (!shapes[i](value[i])) return false;
    return true;
  };
}

/** `what` completes "the state of …". */
export function checked<T>(value: unknown, shape: Shape<T>, what: string): T {
  insist(shape(value), what);
  return value;
}

export function insist(holds: boolean, what: string): asserts holds {
  if (!holds) throw new DamagedError(`the state of ${what} is damaged, or was made by another query`);
}
