/** Compiles a rule's body to nested look-ups. It is the hot loop of reasoning. */
import type { Environment } from '../functions/definition.ts';
import { compileCondition, compileExpression, type ExpressionScope } from '../functions/expression.ts';
import { spend } from '../functions/meter.ts';
import type { FunctionRegistry } from '../functions/registry.ts';
import type { Expression, Slot, TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf, variablesOf } from '../language/variables.ts';
import type { QuadCursor } from '../terms/dataset.ts';
import type { Row } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';
import type { Invention } from './clause.ts';
import { type FactSet, NEVER } from './facts.ts';
import type { Body } from './rule.ts';
import type { ShortcutTest } from './specialise.ts';

type Known = Term | undefined;

/** Triples that are looked up and not held. They never expire. */
export interface Background {
  readonly mutable: boolean;
  match(subject: Known, predicate: Known, object: Known): QuadCursor;
  /** Exactly 0 when none matches. */
  estimate(subject: Known, predicate: Known, object: Known): number;
  /** Only where nothing is ever lost. */
  readonly isShortcut?: ShortcutTest;
}

export interface World {
  readonly facts: FactSet;
  readonly background: Background | undefined;
  /** What the background has lost since the last round. */
  readonly lost: FactSet;
  readonly functions: FunctionRegistry;
}

/**
 * `joined` sees the facts that hold and do not wait; those that wait find the same matches later. `holding` sees all
 * that hold. `ever` also sees those that held before this round, and takes every negation as met.
 */
export type View = 'joined' | 'holding' | 'ever';

/**
 * Goes on from the slots. `until` is the least of the premises so far, and `own` whether one is of the facts.
 * True ends the search.
 */
export type Step = (until: number, own: boolean) => boolean;

/** Gives each variable and each constant of one rule a slot. */
export class Slots {
  readonly values: Known[] = [];
  private readonly places = new Map<Slot, number>();

  place(slot: Slot): number {
    let place = this.places.get(slot);
    if (place === undefined) {
      place = this.values.push(termOf(slot)) - 1;
      this.places.set(slot, place);
    }
    return place;
  }
}

export class Matcher {
  constructor(
    private readonly world: World,
    private readonly slots: Slots,
    private readonly view: View,
    /** An atom that no shortcut matches. */
    private readonly firstLink: TriplePattern | undefined = undefined,
  ) {}

  /** Puts a triple's terms in the atom's slots, but for those that are `known`. False where it does not match. */
  binder(atom: TriplePattern, known: ReadonlySet<string> | undefined): (triple: Row) => boolean {
    const { values } = this.slots;
    const slots = slotsOf(atom);
    const [s, p, o] = slots.map((slot) => this.slots.place(slot));
    const isOpen = (slot: Slot): boolean => typeof slot === 'string' && !known?.has(slot);
    const [setS, setP, setO] = slots.map(isOpen);
    const repeats = (setS && (s === p || s === o)) || (setP && p === o);
    return (triple) => {
      if (setS) values[s] = triple[0];
      if (setP) values[p] = triple[1];
      if (setO) values[o] = triple[2];
      return !repeats || [s, p, o].every((place, i) => (values[place] as Term).equals(triple[i]));
    };
  }

  /** Calls `found` for each match of the body, given the `known` variables. */
  compile(body: Body, inventions: readonly Invention[], known: ReadonlySet<string>, found: Step): Step {
    const { atoms, bindings, conditions } = body;
    const isReady = (expression: Expression): boolean => variablesOf(expression).every((name) => known.has(name));
    const more = (...slots: Slot[]): Set<string> =>
      new Set([...known, ...slots.filter((slot) => typeof slot === 'string')]);
    const without = <T>(list: readonly T[], one: T): T[] => list.toSpliced(list.indexOf(one), 1);
    const { values } = this.slots;

    const isLast = atoms.length === 0 && bindings.length === 0;
    const condition = conditions.find((one) => isLast || isReady(one));
    if (condition !== undefined) {
      const holds = compileCondition(condition, this.scope(known));
      const next = this.compile({ ...body, conditions: without(conditions, condition) }, inventions, known, found);
      return (until, own) => holds(values) && next(until, own);
    }
    const binding =
      bindings.find(({ expression }) => isReady(expression)) ?? (atoms.length === 0 ? bindings[0] : undefined);
    if (binding !== undefined) {
      const evaluate = compileExpression(binding.expression, this.scope(known));
      const next = this.compile(
        { ...body, bindings: without(bindings, binding) },
        inventions,
        more(binding.variable),
        found,
      );
      return this.assign(binding.variable, () => evaluate(values), known, next);
    }
    if (atoms.length > 0) {
      const atom = this.cheapest(atoms, known);
      const next = this.compile({ ...body, atoms: without(atoms, atom) }, inventions, more(...slotsOf(atom)), found);
      return this.lookUp(atom, known, next);
    }
    const [absent, ...others] = this.view === 'ever' ? [] : body.absent;
    if (absent !== undefined) {
      const exists = new Matcher(this.world, this.slots, 'holding').compile(absent, [], known, () => true);
      const next = this.compile({ ...body, absent: others }, inventions, known, found);
      return (until, own) => !exists(until, own) && next(until, own);
    }
    if (inventions.length === 0) return found;
    const [{ variable, inputs, make }, ...rest] = inventions;
    const places = inputs.map((slot) => this.slots.place(slot));
    const next = this.compile({ ...body, absent: [] }, rest, more(variable), found);
    return this.assign(variable, () => make(places.map((place) => values[place] as Term)), known, next);
  }

  private scope(known: ReadonlySet<string>): ExpressionScope {
    const column = (variable: string): number => (known.has(variable) ? this.slots.place(variable) : -1);
    // A rule's functions are pure, so nothing reads the environment.
    return { column, functions: this.world.functions, environment: {} as Environment, base: undefined };
  }

  private assign(variable: string, evaluate: () => Known, known: ReadonlySet<string>, next: Step): Step {
    const { values } = this.slots;
    const place = this.slots.place(variable);
    if (known.has(variable)) return (until, own) => evaluate()?.equals(values[place]) === true && next(until, own);
    return (until, own) => {
      values[place] = evaluate();
      return values[place] !== undefined && next(until, own);
    };
  }

  /** By how much of it is known, and then by how many triples match its constants now. */
  private cheapest(atoms: readonly TriplePattern[], known: ReadonlySet<string>): TriplePattern {
    if (atoms.length === 1) return atoms[0];
    const rank = ({ subject, predicate, object }: TriplePattern): number => {
      const [s, p, o] = [subject, predicate, object].map((slot) => typeof slot !== 'string' || known.has(slot));
      const isJoined = [subject, object].some((slot) => known.has(slot as string));
      return (s && o ? 0 : isJoined ? (s ? 2 : 4) : 6) + (p ? 0 : 1);
    };
    const least = Math.min(...atoms.map(rank));
    const best = atoms.filter((atom) => rank(atom) === least);
    if (least < 6 || best.length === 1) return best[0];
    const { facts, background } = this.world;
    const sizes = best.map((atom) => {
      const [s, p, o] = slotsOf(atom).map(termOf);
      return facts.match(s, p, o).size + (background?.estimate(s, p, o) ?? 0);
    });
    return best[sizes.indexOf(Math.min(...sizes))];
  }

  private lookUp(atom: TriplePattern, known: ReadonlySet<string>, next: Step): Step {
    const { facts, lost } = this.world;
    const { values } = this.slots;
    const bind = this.binder(atom, known);
    const [s, p, o] = slotsOf(atom).map((slot) =>
      typeof slot !== 'string' || known.has(slot) ? this.slots.place(slot) : -1,
    );
    const [subject, predicate, object] = slotsOf(atom).map(termOf);
    const all = this.world.background;
    const background = all?.mutable || all?.estimate(subject, predicate, object) ? all : undefined;
    const [skipsWaiting, seesPast] = [this.view === 'joined', this.view === 'ever'];
    const skipsShortcuts = atom === this.firstLink && !seesPast;
    return (until, own) => {
      const subject = s < 0 ? undefined : values[s];
      const predicate = p < 0 ? undefined : values[p];
      const object = o < 0 ? undefined : values[o];
      const found = facts.match(subject, predicate, object).facts;
      spend(1 + found.length);
      for (let i = 0, end = found.length; i < end; i++) {
        const fact = found[i];
        if (fact.until === NEVER ? !(seesPast && fact.held) : skipsWaiting && fact.waits) continue;
        if (skipsShortcuts && fact.isShortcut) continue;
        if (bind(fact.triple) && next(Math.min(fact.until, until), true)) return true;
      }
      if (background === undefined) return false;
      const cursor = background.match(subject, predicate, object);
      for (let quad = cursor.next(); quad !== undefined; quad = cursor.next()) {
        spend(1);
        if (bind(quad) && next(until, own)) return true;
      }
      return (
        seesPast && lost.match(subject, predicate, object).facts.some(({ triple }) => bind(triple) && next(until, own))
      );
    };
  }
}
