/** Terms as a user's function sees them, and its plain-data state as a snapshot holds it. */
import type * as RDF from '@rdfjs/types';
import { fromRdfJs, type RdfJsTerm, toRdfJs } from '../terms/rdfjs.ts';
import type { Saved } from '../terms/saved.ts';
import { boolean, dateTime, double, integer, Kind, string, type Term } from '../terms/term.ts';
import type { Value } from './definition.ts';

/** Numbers, booleans, strings and date-times are JavaScript's, with a bigint for an unsafe integer. The rest are RDF/JS terms. */
export type PlainValue = number | bigint | boolean | string | Date | RdfJsTerm;
/** Null and undefined are an evaluation error, which leaves the result unbound. */
export type UserResult = PlainValue | null | undefined;

export function toPlain(term: Term): PlainValue {
  if (term.kind === Kind.Integer && typeof term.units === 'bigint') return term.units;
  if (term.isNumeric) return term.number;
  if (term.kind === Kind.Boolean) return term.number === 1;
  if (term.kind === Kind.DateTime) return new Date(term.number);
  return term.kind === Kind.String ? term.value : toRdfJs(term);
}

export function fromResult(result: unknown): Value {
  if (result === undefined || result === null) return undefined;
  if (typeof result === 'number') return Number.isSafeInteger(result) ? integer(result) : double(result);
  if (typeof result === 'bigint') return integer(result);
  if (typeof result === 'boolean') return boolean(result);
  if (typeof result === 'string') return string(result);
  if (result instanceof Date) return dateTime(result.getTime());
  if (isRdfJs(result)) return fromRdfJs(result);
  refusePromise(result);
  throw new Error('it must give a number, a string, a boolean, a Date or an RDF/JS term');
}

export function refusePromise(result: unknown): void {
  if (!(result instanceof Promise)) return;
  // Its rejection would otherwise end the process.
  result.catch(() => {});
  throw new Error('it gave a promise; a function cannot be async');
}

function isRdfJs(value: object): value is RDF.Term {
  return 'termType' in value && 'value' in value && typeof value.value === 'string';
}

const TYPED_ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Int16Array,
  Int8Array,
  Uint32Array,
  Uint16Array,
  Uint8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
};

/** A deep copy, in which every object is a pair of a tag and its content. */
export function saveState(state: unknown): Saved {
  if (typeof state === 'function' || typeof state === 'symbol') throw notPlain(typeof state);
  if (typeof state !== 'object' || state === null) return state as Saved;
  if (Array.isArray(state)) return ['Array', Array.from(state, saveState)];
  if (state instanceof Map) return ['Map', Array.from(state, saveState)];
  if (state instanceof Set) return ['Set', Array.from(state, saveState)];
  if (state instanceof Date) return ['Date', state.getTime()];
  if (isRdfJs(state)) return ['Term', fromRdfJs(state)];
  const prototype = Object.getPrototypeOf(state);
  if (prototype === null || prototype === Object.prototype) {
    return [prototype ? 'Object' : 'Dictionary', Object.entries(state).map(saveState)];
  }
  const { name } = prototype.constructor;
  if (Object.hasOwn(TYPED_ARRAYS, name)) return [name, Array.from(state as Iterable<number | bigint>)];
  throw notPlain(name);
}

export function loadState(saved: Saved): unknown {
  if (!Array.isArray(saved)) return saved;
  const [tag, content] = saved;
  if (tag === 'Date') return new Date(content);
  if (tag === 'Term') return toRdfJs(content);
  const items = content.map(loadState);
  switch (tag) {
    case 'Array':
      return items;
    case 'Map':
      return new Map(items);
    case 'Set':
      return new Set(items);
    case 'Object':
      return Object.fromEntries(items);
    case 'Dictionary':
      return Object.setPrototypeOf(Object.fromEntries(items), null);
    default:
      return new TYPED_ARRAYS[tag as keyof typeof TYPED_ARRAYS](items);
  }
}

function notPlain(what: string): Error {
  return new Error(`its state holds a ${what}; keep to plain objects, arrays, Maps, Sets, Dates and RDF/JS terms`);
}
