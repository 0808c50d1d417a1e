/**
 * Static data with all that follows from it, as a dataset of one graph. Only what is asked for is derived.
 *
 * Data that cannot change is looked up where it lies. Of data that can, the triples that matter are copied, so that a
 * change can be told and followed.
 */
import type { TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import type { Dataset, QuadCursor, QuadPattern, ValueRange } from '../terms/dataset.ts';
import type { Quad, Row, Triple } from '../terms/row.ts';
import { Kind, type Term } from '../terms/term.ts';
import type { Clause } from './clause.ts';
import { type Bucket, type Fact, type FactSet, NEVER } from './facts.ts';
import { closeAround, triplesAround } from './focus.ts';
import { type Goal, type Goals, patternOf } from './goals.ts';
import type { Background } from './matcher.ts';
import { Materialisation, matchesIn, type Ruleset } from './materialisation.ts';
import { AUXILIARY } from './rule.ts';
import { type Matches, type Specialisation, specialise } from './specialise.ts';
import type { Changes } from './upkeep.ts';

type Known = Term | undefined;

/** One graph, in which a triple is found once. */
export interface StaticBase {
  readonly mutable: boolean;
  version(): string;
  match(subject: Known, predicate: Known, object: Known, name: undefined, range?: ValueRange): QuadCursor;
  estimate(subject: Known, predicate: Known, object: Known, name: undefined, range?: ValueRange): number;
}

/** Whether a query's variable may match this predicate. */
export function isPublic(predicate: Term): boolean {
  return predicate.kind === Kind.Iri && !predicate.value.startsWith(AUXILIARY);
}

export function backgroundOf(base: StaticBase): Background {
  return {
    mutable: false,
    match: (subject, predicate, object) => base.match(subject, predicate, object, undefined),
    estimate: (subject, predicate, object) => base.estimate(subject, predicate, object, undefined),
  };
}

export class StaticClosure implements Dataset {
  /** Every triple, also those that only serve rules, but only of what has been wanted. */
  readonly background: Background;
  private readonly closure: Materialisation;
  private readonly wanted = new Map<object, readonly TriplePattern[]>();
  private readonly followers: Changes[] = [];
  /** The patterns about one subject that have been answered apart, each with facts that are complete for it. */
  private readonly focused: { readonly terms: Row; readonly facts: FactSet }[] = [];
  private readonly mayLose: boolean;
  private copied = new Set<Fact>();
  private baseVersion: string;
  private changes = 0;

  constructor(
    private readonly base: StaticBase,
    private readonly ruleset: Ruleset,
    /** False too where it is read only once. */
    readonly mutable: boolean,
  ) {
    const onGoals = (goals: Goals): boolean => {
      if (mutable) this.copy(goals);
      return false;
    };
    const background = mutable ? undefined : backgroundOf(base);
    this.mayLose = mutable || ruleset.clauses.some(({ body }) => body.absent.length > 0);
    const isShortcut = this.mayLose
      ? undefined
      : (triple: Row) => this.closure.upkeep.facts.find(triple)?.isShortcut === true;
    this.closure = new Materialisation({ ...ruleset, background, isClosed: false, onGoals, isShortcut });
    this.baseVersion = base.version();
    this.background = {
      mutable,
      isShortcut,
      match: (subject, predicate, object) => this.cursor({ subject, predicate, object, graph: 'default' }, true),
      estimate: (subject, predicate, object) => this.count({ subject, predicate, object, graph: 'default' }),
    };
  }

  /** In place of what this reader wanted before. Gives whether more had to be derived. */
  want(reader: object, patterns: readonly TriplePattern[]): boolean {
    this.wanted.set(reader, patterns);
    const { goals } = this.closure;
    const isCovered = ({ predicate, object }: TriplePattern): boolean =>
      goals?.closest([undefined, termOf(predicate), termOf(object)]) !== undefined;
    this.closure.want([...this.wanted.values()].flat());
    if (patterns.every(isCovered)) return false;
    this.update();
    return true;
  }

  /** Makes the triples that match complete. */
  need(predicate: Known, object: Known): void {
    if (this.has(predicate, object)) return;
    this.want(this, [...(this.wanted.get(this) ?? []), patternOf([predicate, predicate && object])]);
  }

  /** The instances that matter to a pattern. It derives the triples of those of their goals that are `needed`. */
  rulesFor(pattern: TriplePattern, clauses: readonly Clause[], needed: (goal: Goal) => boolean): Specialisation {
    const { background } = this;
    const reader = {};
    for (;;) {
      const matches: Matches = (s, p, o) => matchesIn({ background }, s, p, o);
      const found = specialise(clauses, [pattern], matches, background.isShortcut);
      const wanted = found.goals.all.filter(needed).map(({ shape }) => patternOf(shape));
      if (!this.want(reader, wanted)) return found;
    }
  }

  /** Makes the triples that match complete, and if it can, without those of other subjects. */
  focus(pattern: TriplePattern): void {
    const terms = slotsOf(pattern).map(termOf);
    const [subject, predicate, object] = terms;
    if (subject !== undefined && !this.mayLose && !this.has(predicate, object)) {
      const { goals } = this.rulesFor(pattern, this.ruleset.clauses, ({ isWatched }) => isWatched);
      const triples = triplesAround(pattern, goals, this.background);
      if (triples !== undefined) {
        this.focused.push({ terms, facts: closeAround(pattern, triples, this.ruleset) });
        return;
      }
    }
    this.need(predicate, object);
  }

  /** Gives a function that catches up with the data, and tells what has changed since it was last called. */
  follow(): () => Changes {
    const changes: Changes = { lost: [], gained: [] };
    if (this.mutable) this.followers.push(changes);
    return () => {
      this.version();
      return { lost: changes.lost.splice(0), gained: changes.gained.splice(0) };
    };
  }

  version(): number {
    const version = this.mutable ? this.base.version() : this.baseVersion;
    const { goals } = this.closure;
    if (version !== this.baseVersion && goals !== undefined) {
      this.copy(goals);
      this.update();
    }
    this.baseVersion = version;
    return this.changes;
  }

  match(pattern: QuadPattern): QuadCursor {
    this.version();
    const found = this.inFocus(pattern);
    if (found !== undefined) return cursorOver(found.facts, pattern.predicate !== undefined, undefined);
    this.need(pattern.predicate, pattern.object);
    return this.cursor(pattern, pattern.predicate !== undefined);
  }

  estimate(pattern: QuadPattern): number {
    const found = this.inFocus(pattern);
    if (found !== undefined) return found.size;
    this.need(pattern.predicate, pattern.object);
    return this.count(pattern);
  }

  graphs(): Term[] {
    return [];
  }

  private has(predicate: Known, object: Known): boolean {
    return this.closure.goals?.closest([undefined, predicate, object]) !== undefined;
  }

  private inFocus({ subject, predicate, object }: QuadPattern): Bucket | undefined {
    if (this.focused.length === 0) return undefined;
    const asked = [subject, predicate, object];
    const covering = this.focused.find(({ terms }) => terms.every((term, i) => term?.equals(asked[i]) ?? true));
    return covering?.facts.match(subject, predicate, object);
  }

  private count({ subject, predicate, object, range }: QuadPattern): number {
    const { size } = this.closure.upkeep.facts.match(subject, predicate, object);
    return size + (this.mutable ? 0 : this.base.estimate(subject, predicate, object, undefined, range));
  }

  private cursor({ subject, predicate, object, range }: QuadPattern, showsAll: boolean): QuadCursor {
    const { facts } = this.closure.upkeep.facts.match(subject, predicate, object);
    const rest = this.mutable ? undefined : this.base.match(subject, predicate, object, undefined, range);
    return cursorOver(facts, showsAll, rest);
  }

  private update(): void {
    const { lost, gained } = this.closure.update();
    if (lost.length + gained.length > 0) this.changes++;
    for (const follower of this.followers) {
      for (const triple of lost) follower.lost.push(triple);
      for (const triple of gained) follower.gained.push(triple);
    }
  }

  private copy(goals: Goals): void {
    const { upkeep } = this.closure;
    const before = this.copied;
    this.copied = new Set();
    for (const goal of goals.all) {
      if (goals.above(goal).length > 0) continue;
      const cursor = this.base.match(undefined, goal.shape[0], goal.shape[1], undefined);
      for (let quad: Row | undefined = cursor.next(); quad !== undefined; quad = cursor.next()) {
        const fact = upkeep.facts.find(quad);
        this.copied.add(
          fact !== undefined && before.delete(fact)
            ? fact
            : upkeep.state(quad.slice(0, 3) as unknown as Triple, Infinity),
        );
      }
    }
    for (const fact of before) upkeep.withdraw(fact);
  }
}

function cursorOver(facts: readonly Fact[], showsAll: boolean, rest: QuadCursor | undefined): QuadCursor {
  const end = facts.length;
  if (end === 0 && rest !== undefined) return rest;
  let at = 0;
  return {
    next: (): Quad | undefined => {
      while (at < end) {
        const { triple, until } = facts[at++];
        if (until > NEVER && (showsAll || isPublic(triple[1]))) return [triple[0], triple[1], triple[2], undefined];
      }
      return rest?.next();
    },
  };
}
