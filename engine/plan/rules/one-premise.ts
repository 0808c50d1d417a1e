/** Walks back from a pattern over rules with one premise, to the patterns whose triples give its own. */
import type { TriplePattern } from '../../language/algebra.ts';
import { slotsOf, termOf } from '../../language/variables.ts';
import { substituteAtom } from '../../reasoning/clause.ts';
import type { Goals, Instance } from '../../reasoning/goals.ts';

/** Stands for a term of a premise that its conclusion does not have: any term, in each place anew. */
export const ANY = '#any';

/** Those whose head has no other constant than the atom has in that place. */
export function instancesGiving(atom: TriplePattern, goals: Goals): Instance[] {
  const wanted = slotsOf(atom).map(termOf);
  const agrees = ({ head }: Instance): boolean =>
    slotsOf(head).every((slot, i) => wanted[i] === undefined || typeof slot === 'string' || slot.equals(wanted[i]));
  return goals.within(goals.of(atom)).flatMap(({ instances }) => instances.filter(agrees));
}

/** The one premise, with the atom's slots in place of the head's variables. */
export function premiseFor(atom: TriplePattern, { head, body }: Instance): TriplePattern {
  const [wanted, given, [premise]] = [slotsOf(atom), slotsOf(head), body.atoms];
  const values = new Map(slotsOf(premise).map((slot) => [slot as string, wanted[given.indexOf(slot)] ?? ANY]));
  return substituteAtom(premise, values);
}
