/** A specialisation made ready to run: for each triple, the rules that it can set off and those that can derive it. */

import type { TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf, variablesAmong } from '../language/variables.ts';
import { pick, type Triple } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';
import { madeVariables } from './clause.ts';
import { NEVER } from './facts.ts';
import type { Goal, Goals, Instance } from './goals.ts';
import { Matcher, Slots, type Step, type View, type World } from './matcher.ts';
import { PatternIndex } from './pattern-index.ts';
import type { Body } from './rule.ts';
import { takesLiteralSubject } from './rule.ts';
import type { Specialisation, Watch } from './specialise.ts';
import { stratify } from './stratify.ts';
import { firstLinkOf } from './transitive.ts';

/** What becomes of matches. `head` is valid only during the call. */
export interface Conclusions {
  /** Gives whether it now holds for ever. */
  derive(head: Triple, until: number, rule: Runnable): boolean;
  /** A derivation may have been lost or, through a negation, gained. */
  doubt(head: Triple, rule: Runnable): void;
}

export interface ProgramSetup {
  readonly world: World;
  readonly conclusions: Conclusions;
  /** Whether a rule with no negation needs a premise that is not of the background. */
  readonly needsOwn: boolean;
}

/** Searches from a triple in the place of one atom. */
type Search = (triple: Triple, until: number, own: boolean) => void;

export class Runnable {
  readonly slots = new Slots();
  readonly standsAlone: boolean;
  /** False where a conclusion tells too little of its premises to look for them. */
  readonly searchesBack: boolean;
  /** Defined for the rule of a transitive property. */
  readonly firstLink: TriplePattern | undefined;
  private readonly searches = new Map<TriplePattern, Search>();
  private readonly doubts = new Map<TriplePattern, Search>();
  private readonly head: Term[] = [];

  constructor(
    readonly instance: Instance,
    readonly stratum: number,
    readonly isEndless: boolean,
    private readonly goals: Goals,
    private readonly setup: ProgramSetup,
  ) {
    const { head, body } = instance;
    this.standsAlone = !setup.needsOwn || body.absent.length > 0;
    const made = madeVariables(instance);
    const tells = variablesAmong(slotsOf(head)).length > made.length && !made.includes(head.subject as string);
    this.searchesBack = made.length === 0 || tells;
    this.firstLink = firstLinkOf(instance);
  }

  /** Finds all its matches. */
  run(): void {
    const { body, inventions } = this.instance;
    if (this.standsAlone) {
      new Matcher(this.setup.world, this.slots, 'joined', this.firstLink).compile(
        body,
        inventions,
        new Set(),
        this.conclusion('joined', false),
      )(Infinity, false);
      return;
    }
    for (const atom of body.atoms) {
      const [subject, predicate, object] = slotsOf(atom).map(termOf);
      for (const { triple, until, waits } of this.setup.world.facts.match(subject, predicate, object).facts.slice()) {
        if (until > NEVER && !waits) this.from(atom)(triple, until, true);
      }
    }
  }

  /** The search for matches with a triple as that atom of the body, or as the head. */
  from(atom: TriplePattern): Search {
    let search = this.searches.get(atom);
    if (search === undefined) {
      search = this.search(atom, this.instance.body, 'joined');
      this.searches.set(atom, search);
    }
    return search;
  }

  /** The search for matches that a change of a triple may affect. `around` has the atoms of the negations that it is in. */
  doubtFrom(atom: TriplePattern, around: readonly TriplePattern[]): Search {
    let search = this.doubts.get(atom);
    if (search === undefined) {
      const { body } = this.instance;
      search = this.search(atom, { ...body, atoms: [...body.atoms, ...around] }, 'ever');
      this.doubts.set(atom, search);
    }
    return search;
  }

  private search(atom: TriplePattern, body: Body, view: View): Search {
    const matcher = new Matcher(this.setup.world, this.slots, view, this.firstLink);
    const bind = matcher.binder(atom, undefined);
    const rest = { ...body, atoms: body.atoms.filter((other) => other !== atom) };
    const known = new Set(variablesAmong(slotsOf(atom)));
    const step = matcher.compile(
      rest,
      this.instance.inventions,
      known,
      this.conclusion(view, atom === this.instance.head),
    );
    return (triple, until, own) => void (bind(triple) && step(until, own));
  }

  /** `isGiven` says that all matches have the same head, so that one which lasts for ever is enough. */
  private conclusion(view: View, isGiven: boolean): Step {
    const { head, goals, standsAlone } = this;
    const { values } = this.slots;
    const { conclusions } = this.setup;
    const { goal } = this.instance;
    const [s, p, o] = slotsOf(this.instance.head).map((slot) => this.slots.place(slot));
    const sharesShape = goals.within(goal).length > 1;
    const needsNode = !takesLiteralSubject(this.instance.head.predicate);
    const triple = head as unknown as Triple;
    return (until, own) => {
      head[0] = values[s] as Term;
      head[1] = values[p] as Term;
      head[2] = values[o] as Term;
      if (!(own || standsAlone) || (head[0].isLiteral && needsNode) || head[1].isLiteral) return false;
      if (sharesShape && goals.closest(head) !== goal) return false;
      if (view !== 'ever') return conclusions.derive(triple, until, this) && isGiven;
      conclusions.doubt(triple, this);
      return false;
    };
  }
}

export interface Trigger {
  readonly rule: Runnable;
  readonly atom: TriplePattern;
  /** Under a negation: its atoms, and those of the negations around it. */
  readonly around: readonly TriplePattern[];
}

export class Stratum {
  readonly rules: Runnable[] = [];
  readonly premises = new PatternIndex<Trigger>();
  readonly negated = new PatternIndex<Trigger>();
  readonly heads = new PatternIndex<Runnable>();

  add(rule: Runnable): void {
    const { head, body } = rule.instance;
    this.rules.push(rule);
    this.heads.add(head, rule);
    for (const atom of body.atoms) this.premises.add(atom, { rule, atom, around: [] });
    this.addNegations(rule, body, []);
  }

  private addNegations(rule: Runnable, { absent }: Body, outer: readonly TriplePattern[]): void {
    for (const body of absent) {
      const around = [...outer, ...body.atoms];
      for (const atom of body.atoms) this.negated.add(atom, { rule, atom, around });
      this.addNegations(rule, body, around);
    }
  }
}

export class Program {
  readonly goals: Goals;
  readonly strata: Stratum[] = [new Stratum()];
  readonly rules: readonly Runnable[];
  /** A rule that makes new terms from what it derives, if there is one. */
  readonly endless: Runnable | undefined;
  private readonly watches = new PatternIndex<Watch>();

  constructor(specialisation: Specialisation, setup: ProgramSetup) {
    const { goals, instances, watches } = specialisation;
    const { stratumOf, endless } = stratify(specialisation);
    const stratum = (goal: Goal): number => stratumOf.get(goal) ?? 0;
    this.goals = goals;
    this.rules = instances.map((one) => new Runnable(one, stratum(one.goal), endless.has(one), goals, setup));
    for (const rule of this.rules) {
      while (this.strata.length <= rule.stratum) this.strata.push(new Stratum());
      this.strata[rule.stratum].add(rule);
    }
    this.endless = this.rules.find(({ isEndless }) => isEndless);
    for (const watch of watches) this.watches.add(watch.atom, watch);
  }

  /** Whether a new triple may call for instances that this program lacks. */
  isOutdatedBy(triple: Triple): boolean {
    const watches = this.watches.find(triple);
    return watches.length > 0 && watches.some(({ known, columns }) => known.find(pick(triple, columns)) === undefined);
  }
}
