/** The three kinds of function. An undefined argument is unbound or an error; an undefined result is an error. */
import type { Saved } from '../terms/saved.ts';
import type { Term } from '../terms/term.ts';
import type { ModelAccess } from './models/access.ts';

export type Value = Term | undefined;

/** One place in a query where a function is called. */
export interface CallSite {
  /** One entry an argument: its value if it is a constant. A function reads its options here, and may throw. */
  readonly constants: readonly Value[];
  readonly base: string | undefined;
  /** Whether an aggregate is called with DISTINCT. */
  readonly distinct?: boolean;
}

/** What an impure call can see of the running query. */
export interface Environment {
  /** `NOW()`: the end of the report being made, or the start of a one-shot query. */
  readonly now: Term;
  /** The next number in [0, 1) of the query's seeded sequence. */
  random(): number;
  /** A blank node that no other call gives, except one with the same label for the same solution. */
  blankNode(label?: string): Term;
  /** The time of the newest element in the windows that has this subject. */
  eventTime(subject: Term, predicate?: Term, object?: Term): number | undefined;
  readonly models?: ModelAccess;
}

interface Signature {
  /** An IRI, or a built-in's keyword in upper case. */
  readonly name: string;
  readonly arity: readonly [min: number, max: number];
}

export interface ScalarFunction extends Signature {
  readonly kind: 'scalar';
  /** Absent for a pure function. A `row` result is remembered with its row; a `report` one is made anew each report. */
  readonly varies?: 'row' | 'report';
  /** Whether it calls `Environment.eventTime`, whose index is kept only for the queries that need it. */
  readonly readsEventTime?: boolean;
  /** What it does with the model that its first argument names. One that `varies` by row is timed as a keyed call is. */
  readonly model?: 'trains' | 'reads' | 'watches';
  /** The function is called only with bound arguments; an unbound one makes the result an error. */
  prepare(site: CallSite, environment: Environment): (...args: Term[]) => Value;
}

/** The state of an aggregate for one group, or for one group in one pane. */
export interface Accumulator {
  /**
   * Takes a solution's arguments `weight` times. The array is the caller's, and is reused. A negative weight takes back
   * what was added, and is given only to a state that was created as removable.
   */
  add(args: readonly Value[], weight: number): void;
  /** Adds all that another state of this call holds, and leaves that one as it is. */
  merge(other: Accumulator): void;
  /** Takes back an earlier `merge` of the same, unchanged state. Only for a state that was created as removable. */
  subtract?(other: Accumulator): void;
  /** For one that draws random numbers: before anything is added, it is told what sets it apart from the call's others. */
  seed?(place: string): void;
  /** Makes a state that is not removable as new, so that it can serve again. */
  clear?(): void;
  result(): Value;
  save(): Saved;
  /** Puts a new state, created with the same `removable`, where the saved one was. Throws if that is damaged. */
  load(saved: Saved): void;
}

export interface AggregateFunction extends Signature {
  readonly kind: 'aggregate';
  /** Whether a state that is created as removable takes negative weights and has `subtract`. */
  readonly removes: boolean;
  /** Set if its result changes, within its guarantee, with the order of its solutions and how they are shared out. */
  readonly dependsOnOrder?: boolean;
  /** A group with at least this many values has no result only where one of them is unbound or no number. */
  readonly fewestNumbers?: number;
  /** Set if under DISTINCT it passes over repeats by itself, so that no rows need be kept for it. */
  readonly handlesDistinct?: boolean;
  prepare(site: CallSite): (removable: boolean) => Accumulator;
}

/** Where a series of checkpoints keeps binary pieces that are too large to write each time. */
export interface Shelf {
  holds(key: string): boolean;
  /** Makes a piece that it holds part of this checkpoint too. The others go. */
  keep(key: string): void;
  /** Adds a piece to this checkpoint, and gives its key. The bytes must not change afterwards. */
  put(bytes: Uint8Array): string;
  /** True once a checkpoint, for a large piece that could also wait. So models that fall due together take turns. */
  takeTurn(): boolean;
  get(key: string): Uint8Array;
}

/** The state of a keyed function for one key. */
export interface KeyedState {
  /** The memory that it takes outside the heap, which counts as the query's state. */
  readonly bytes?: number;
  /** Takes the arguments after the key, and the solution's event time. */
  next(args: readonly Value[], time: number): Value;
  /** With no shelf, what it gives holds everything. */
  save(shelf?: Shelf): Saved;
  load(saved: Saved, shelf?: Shelf): void;
  /** Called when its key expires, to free `bytes` at once. Nothing else is called afterwards. */
  release?(): void;
}

export interface KeyedFunction extends Signature {
  readonly kind: 'keyed';
  /** Set by `modelFunctions`, for one of several functions that share a step of a model. */
  readonly part?: { readonly model: string; readonly index: number };
  prepare(site: CallSite): (key: Term) => KeyedState;
}

export type FunctionDefinition = ScalarFunction | AggregateFunction | KeyedFunction;
