/**
 * Answers a pattern about one subject from the few triples that can lead to it, where a whole closure would derive the
 * same for every subject. The rules may have no negation, so whatever follows from a part of the data holds.
 */
import { spend } from '../functions/meter.ts';
import type { Slot, TriplePattern } from '../language/algebra.ts';
import { slotsOf, termOf } from '../language/variables.ts';
import type { Row, Triple } from '../terms/row.ts';
import { RowMap } from '../terms/row-map.ts';
import { substituteAtom, unify } from './clause.ts';
import type { FactSet } from './facts.ts';
import type { Goal, Goals, Instance } from './goals.ts';
import type { Background } from './matcher.ts';
import { Materialisation, matchesIn, type Ruleset } from './materialisation.ts';
import { AUXILIARY } from './rule.ts';

/** The facts are complete for the pattern. */
export function closeAround(pattern: TriplePattern, triples: readonly Triple[], ruleset: Ruleset): FactSet {
  const onGoals = (goals: Goals): boolean => {
    for (const triple of triples) if (goals.closest(triple) !== undefined) closure.upkeep.state(triple, Infinity);
    return false;
  };
  const closure: Materialisation = new Materialisation({ ...ruleset, background: undefined, isClosed: false, onGoals });
  closure.want([pattern]);
  closure.update();
  return closure.upkeep.facts;
}

/**
 * The triples that the pattern's can follow from. `background` is closed for the goals that are watched.
 * Undefined where a rule joins them with triples about any subject, as a transitive property's does.
 */
export function triplesAround(pattern: TriplePattern, goals: Goals, background: Background): Triple[] | undefined {
  const found = new RowMap<true>();
  const asked = new RowMap<number>();
  const waiting: TriplePattern[] = [];
  const ask = (atom: TriplePattern): void => void asked.ensure(slotsOf(atom).map(termOf), () => waiting.push(atom));
  const read = (atom: TriplePattern): Row[] => {
    const [subject, predicate, object] = slotsOf(atom).map(termOf);
    const triples = Array.from(matchesIn({ background }, subject, predicate, object), (row) => row.slice(0, 3));
    spend(1 + triples.length);
    for (const triple of triples) found.ensure(triple, () => true);
    return triples;
  };
  /** The axioms are looked up first, since their terms may tell what the other premises are about. */
  const follow = (axioms: readonly TriplePattern[], others: readonly TriplePattern[]): boolean => {
    if (axioms.length === 0) {
      others.forEach(ask);
      return others.every((atom) => isAboutOne(atom, goals));
    }
    const [axiom, ...rest] = axioms;
    return read(axiom).every((triple) => {
      const values = unify(axiom, triple);
      return values === undefined || follow(filled(rest, values), filled(others, values));
    });
  };

  ask(pattern);
  // The list grows meanwhile.
  for (const atom of waiting) {
    read(atom);
    for (const { head, body } of rulesFor(atom, goals)) {
      const values = unify(head, slotsOf(atom).map(termOf));
      if (values === undefined) continue;
      const axioms = body.atoms.filter((premise) => goals.of(premise).isWatched);
      const others = body.atoms.filter((premise) => !axioms.includes(premise));
      if (!follow(filled(axioms, values), filled(others, values))) return undefined;
    }
  }
  return Array.from(found, ({ key }) => key as Triple);
}

/** Those that may derive a match which the background lacks. */
function rulesFor(atom: TriplePattern, goals: Goals): Instance[] {
  const goal = goals.closest([undefined, ...goals.shapeOf(atom)]) as Goal;
  const isHidden = ({ shape }: Goal): boolean =>
    typeof atom.predicate === 'string' && shape[0]?.value.startsWith(AUXILIARY) === true;
  return goals.within(goal).flatMap((one) => (one.isWatched || isHidden(one) ? [] : one.instances));
}

/** A class is no such one thing. */
function isAboutOne(atom: TriplePattern, goals: Goals): boolean {
  return typeof atom.subject !== 'string' || (typeof atom.object !== 'string' && goals.shapeOf(atom)[1] === undefined);
}

function filled(atoms: readonly TriplePattern[], values: ReadonlyMap<string, Slot>): TriplePattern[] {
  return atoms.map((atom) => substituteAtom(atom, values));
}
