/**
 * What follows from some statements over a background, as far as some patterns can tell. It keeps the program in step
 * with the axioms, and leaves the facts to `Upkeep`.
 */
import type { FunctionRegistry } from '../functions/registry.ts';
import type { TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import type { Row, Triple } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';
import type { Clause } from './clause.ts';
import { FactSet, NEVER } from './facts.ts';
import type { Goals, Instance } from './goals.ts';
import type { Background, World } from './matcher.ts';
import { Program, type Runnable } from './program.ts';
import { type ShortcutTest, specialise } from './specialise.ts';
import { type Changes, Upkeep, type UpkeepSetup } from './upkeep.ts';

export interface Ruleset {
  readonly clauses: readonly Clause[];
  readonly functions: FunctionRegistry;
  readonly limit: number;
}

export interface MaterialisationSetup extends Ruleset {
  readonly background: Background | undefined;
  /**
   * Whether the background is closed under the rules that have no negation. The facts are then those with a derivation
   * that needs a statement or a negation, even if the background has them too. If not, they are those that it lacks.
   */
  readonly isClosed: boolean;
  /** The goals have changed. It states what these cover, and gives true if it has added to the background. */
  readonly onGoals: (goals: Goals) => boolean;
  /** With it, rules keep the premises that can never fail. */
  readonly onDerived?: UpkeepSetup['onDerived'];
  /** In place of the background's. */
  readonly isShortcut?: ShortcutTest;
}

export const NO_CHANGES: Changes = { lost: [], gained: [] };

export class Materialisation {
  readonly upkeep: Upkeep;
  /** How many the last update took. With one, its changes can be applied in order: the losses, and then the gains. */
  rounds = 0;
  private readonly world: World;
  private wanted: readonly TriplePattern[] = [];
  private program: Program | undefined = undefined;
  private isOutdated = true;
  private fresh = new Set<Runnable>();

  constructor(private readonly setup: MaterialisationSetup) {
    const { background, isClosed, limit, functions, onDerived } = setup;
    const isKnown = isClosed || background === undefined ? undefined : (triple: Triple) => this.inBackground(triple);
    this.upkeep = new Upkeep({ limit, isKnown, onDerived });
    this.world = { facts: this.upkeep.facts, background, lost: new FactSet(), functions };
  }

  /** Undefined before the first update. */
  get goals(): Goals | undefined {
    return this.program?.goals;
  }

  /** From the next update on. */
  want(patterns: readonly TriplePattern[]): void {
    this.wanted = patterns;
    this.isOutdated = true;
  }

  /** Closes the facts again. `background` is how that has changed. Gives how they have, since the last update. */
  update(background: Changes = NO_CHANGES): Changes {
    const { upkeep, world } = this;
    const isStill = (triple: Triple): boolean => this.inBackground(triple);
    let news = { lost: background.lost, gained: background.gained.filter(isStill) };
    for (const triple of news.lost) if (world.lost.find(triple) === undefined) world.lost.add(triple);
    upkeep.spent = 0;
    // Otherwise the first round is the old program's, since a deletion must be followed by the rules that it fed.
    if (this.program === undefined) this.renew();
    for (this.rounds = 1; ; this.rounds++) {
      const program = this.program as Program;
      const seen = upkeep.changes.gained.length;
      upkeep.round(program, this.fresh, news);
      const { gained } = upkeep.changes;
      for (let i = seen; i < gained.length && !this.isOutdated; i++) this.isOutdated = program.isOutdatedBy(gained[i]);
      this.isOutdated ||= news.gained.some((triple) => program.isOutdatedBy(triple));
      if (this.fresh.size > 0) this.fresh = new Set();
      world.lost.clear();
      news = NO_CHANGES;
      if (!this.isOutdated) break;
      this.renew();
    }
    const { changes } = upkeep;
    upkeep.changes = { lost: [], gained: [] };
    return changes;
  }

  /** Forgets every statement. */
  clear(): void {
    this.upkeep.clear();
    this.fresh = new Set(this.program?.rules.filter(({ standsAlone }) => standsAlone));
  }

  private renew(): void {
    const { clauses, background, isClosed, onGoals, onDerived, isShortcut = background?.isShortcut } = this.setup;
    const { upkeep, world } = this;
    const specialisation = specialise(clauses, this.wanted, (s, p, o) => matchesIn(world, s, p, o), isShortcut);
    if (background?.mutable === false && onDerived === undefined) {
      for (const instance of specialisation.instances) dropSettled(instance, background);
    }
    const before = new Set(this.program?.rules.map(({ instance }) => instance.key));
    const program = new Program(specialisation, { world, conclusions: upkeep, needsOwn: isClosed });
    this.fresh = new Set(program.rules.filter(({ instance }) => !before.has(instance.key)));
    // No rule would keep these up.
    for (const fact of upkeep.facts) if (program.goals.closest(fact.triple) === undefined) upkeep.facts.remove(fact);
    this.program = program;
    this.isOutdated = onGoals(program.goals);
  }

  private inBackground([subject, predicate, object]: Triple): boolean {
    return this.setup.background?.match(subject, predicate, object).next() !== undefined;
  }
}

/** Takes out the premises that have no variable and are in a background that cannot change. */
export function dropSettled(instance: Instance, background: Background): void {
  const atoms = instance.body.atoms.filter((atom) => {
    const [subject, predicate, object] = slotsOf(atom).map(termOf);
    return !(subject && predicate && object && background.match(subject, predicate, object).next());
  });
  instance.body = { ...instance.body, atoms };
}

export function* matchesIn(
  { facts, background }: Partial<Pick<World, 'facts' | 'background'>>,
  subject: Term | undefined,
  predicate: Term | undefined,
  object: Term | undefined,
): Iterable<Row> {
  for (const { triple, until } of facts?.match(subject, predicate, object).facts ?? []) if (until > NEVER) yield triple;
  const cursor = background?.match(subject, predicate, object);
  for (let quad = cursor?.next(); quad !== undefined; quad = cursor?.next()) yield quad;
}
