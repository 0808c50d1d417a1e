/**
 * The triples of some windows with all that follows from them over the static data, as far as a query's patterns match.
 * A triple may be given more than once, unless a pattern that it matches has asked otherwise.
 *
 * A snapshot holds the windows' elements and what has been given. The facts are derived again from the former.
 */

import { spend } from '../functions/meter.ts';
import type { TriplePattern } from '../language/algebra.ts';
import { termOf } from '../language/variables.ts';
import { type Goal, type Goals, patternOf } from '../reasoning/goals.ts';
import { Materialisation, type Ruleset } from '../reasoning/materialisation.ts';
import { applyTo, type Consequence, consequencesOf } from '../reasoning/routes.ts';
import { isPublic, type StaticClosure } from '../reasoning/static-closure.ts';
import type { Changes } from '../reasoning/upkeep.ts';
import type { Row, Triple } from '../terms/row.ts';
import { Bag } from './bag.ts';
import { type Flushed, Operator } from './operator.ts';
import { type Pane, type PaneReader, ReasonInlet } from './reason-inlet.ts';
import { passes, type TripleTest } from './triple-scan.ts';

export interface ReasonSetup {
  readonly ruleset: Ruleset;
  /** Closed under the rules that have no negation. */
  readonly statics: StaticClosure;
  readonly windows: number;
  /** Whether triples go by their expiry, and not by being deleted. */
  readonly expires: boolean;
  /** Whether rules have no negation, so that what leaves can be followed before anything enters. */
  readonly monotone: boolean;
  /** Whether each pane's consequences must be given before the next enters. */
  readonly isEager: () => boolean;
  /** False gives every triple to the facts: the plain reference for routes. */
  readonly tune: boolean;
}

export class Reason extends Operator implements PaneReader {
  readonly inlets: readonly ReasonInlet[];
  private readonly closure: Materialisation;
  private readonly staticChanges: () => Changes;
  private readonly patterns: TriplePattern[] = [];
  private readonly tests: TripleTest[] = [];
  /** Those whose triples must come through the facts, where each is once. */
  private readonly onceOnly: TripleTest[] = [];
  /** Null for a goal whose triples go to the facts. */
  private routes = new Map<Goal, readonly Consequence[] | null>();
  private isAwake = false;
  /** While it is defined, changes are added up here, so that a triple which stays is never taken back. */
  private net: Bag | undefined = undefined;

  constructor(private readonly setup: ReasonSetup) {
    super();
    const { ruleset, statics, windows, expires } = setup;
    this.inlets = Array.from({ length: windows }, () => new ReasonInlet(this, expires));
    this.staticChanges = statics.follow();
    const onGoals = (goals: Goals): boolean => this.reroute(goals);
    this.closure = new Materialisation({ ...ruleset, background: statics.background, isClosed: true, onGoals });
    this.keep({
      save: () => this.given().save(),
      load: (triple, count) => this.adding().add(triple, -(count as number)),
      clear: () => this.closure.clear(),
    });
  }

  /** While the query is planned. */
  ask(pattern: TriplePattern, once: boolean): void {
    const { subject, predicate, object } = pattern;
    const test = { subject: termOf(subject), predicate: termOf(predicate), object: termOf(object) };
    this.tests.push(test);
    if (once) this.onceOnly.push(test);
    this.patterns.push(pattern);
    this.closure.want(this.patterns);
  }

  wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    // With a negation, what holds before the rest has entered may not be given.
    if (this.setup.monotone) this.settle();
    else this.update();
  }

  enter(pane: Pane): void {
    this.route(pane, this.closure.goals as Goals);
    if (this.setup.monotone && this.setup.isEager()) this.settle();
  }

  leave({ passed, stated, until }: Pane): void {
    const { upkeep } = this.closure;
    for (let i = 0; i < passed.length; i++) this.give(passed[i], -1);
    if (until < Infinity) upkeep.expire(until);
    for (const fact of stated) upkeep.withdraw(fact);
  }

  override refresh(): void {
    this.wake();
    if (this.setup.monotone) this.settle();
  }

  override flush(): Flushed {
    this.settle();
    return undefined;
  }

  private update(): void {
    const { lost, gained } = this.closure.update(this.staticChanges());
    if (this.closure.rounds > 1) this.adding();
    for (const triple of lost) if (this.matters(triple)) this.give(triple, -1);
    for (const triple of gained) if (this.matters(triple)) this.give(triple, 1);
  }

  private settle(): void {
    this.update();
    const { net } = this;
    if (net === undefined) return;
    this.net = undefined;
    for (const sign of [-1, 1] as const) for (const triple of net.list(sign)) this.emit(triple, sign);
  }

  private give(triple: Triple, weight: number): void {
    if (this.net === undefined) this.emit(triple, weight);
    else this.net.add(triple, weight);
  }

  private adding(): Bag {
    this.net ??= new Bag();
    return this.net;
  }

  private matters(triple: Row): boolean {
    const { tests } = this;
    for (let i = 0; i < tests.length; i++) {
      if (passes(tests[i], triple) && (tests[i].predicate !== undefined || isPublic((triple as Triple)[1])))
        return true;
    }
    return false;
  }

  private route(pane: Pane, goals: Goals): void {
    const { elements, until, stated, passed } = pane;
    const { upkeep } = this.closure;
    for (let e = 0; e < elements.length; e++) {
      const triples = elements[e];
      spend(triples.length);
      for (let t = 0; t < triples.length; t++) {
        const goal = goals.closest(triples[t]);
        const route = goal && this.routeOf(goal, goals);
        if (route === undefined) continue;
        if (route === null) {
          const fact = upkeep.state(triples[t], until);
          if (until === Infinity) stated.push(fact);
          continue;
        }
        for (let c = 0; c < route.length; c++) {
          const triple = applyTo(triples[t], route[c]);
          if (triple === undefined || !this.matters(triple)) continue;
          passed.push(triple);
          this.give(triple, 1);
        }
      }
    }
  }

  private routeOf(goal: Goal, goals: Goals): readonly Consequence[] | null {
    let route = this.routes.get(goal);
    if (route === undefined) {
      const all = this.setup.tune ? consequencesOf(goal, goals) : undefined;
      const isHeld = all === undefined || all.some((one) => mayPass(this.onceOnly, one));
      route = isHeld ? null : all.filter((one) => mayPass(this.tests, one));
      this.routes.set(goal, route);
    }
    return route;
  }

  /** The axioms have changed, so any triple in the windows may matter now, or in another way. */
  private reroute(goals: Goals): boolean {
    this.routes = new Map();
    this.adding();
    for (const pane of this.panes()) {
      const { passed, stated } = pane;
      pane.passed = [];
      pane.stated = [];
      for (const triple of passed) this.give(triple, -1);
      this.route(pane, goals);
      for (const fact of stated) this.closure.upkeep.withdraw(fact);
    }
    return this.setup.statics.want(
      this,
      goals.all.map(({ shape }) => patternOf(shape)),
    );
  }

  private panes(): Pane[] {
    return this.inlets.flatMap((inlet) => [...inlet.entered()]);
  }

  private given(): Bag {
    if (!this.isAwake) return Bag.of(this.net?.list(-1) ?? []);
    const given = Bag.of(this.panes().flatMap(({ passed }) => passed));
    for (const { triple } of this.closure.upkeep.facts) if (this.matters(triple)) given.add(triple, 1);
    return given;
  }
}

function mayPass(tests: readonly TripleTest[], { terms }: Consequence): boolean {
  return tests.some(({ subject, predicate, object }) =>
    [subject, predicate, object].every((term, i) => typeof terms[i] === 'number' || (term?.equals(terms[i]) ?? true)),
  );
}
