/**
 * Pass: finds what rules add to a pattern on windows. They may add nothing. They may only read other patterns on the
 * same subject as this one, as a hierarchy does, and can then be folded into a fused scan. Or else it needs a reasoner.
 */

import type { Slot, TriplePattern } from '../../language/algebra.ts';
import { slotsOf, termOf } from '../../language/variables.ts';
import { atomKey, negatedAtoms } from '../../reasoning/clause.ts';
import { type Goal, type Instance, patternOf } from '../../reasoning/goals.ts';
import { consequencesOf, isLinear } from '../../reasoning/routes.ts';
import type { Specialisation } from '../../reasoning/specialise.ts';
import type { Term } from '../../terms/term.ts';
import { FIELD } from '../../terms/vocabulary.ts';
import type { Derivation } from '../node.ts';
import { ANY, instancesGiving, premiseFor } from './one-premise.ts';
import type { Reasoner } from './reasoner.ts';

/** Undefined where the windows' own triples are all that match. `mayState` tells which patterns those can match. */
export function derivationOf(
  pattern: TriplePattern,
  reasoner: Reasoner,
  mayState: (pattern: TriplePattern) => boolean,
): Derivation | undefined {
  const rules = reasoner.rulesFor(pattern);
  const { goals, watches } = rules;
  const moving = movingRules(rules, mayState);
  const isDerived = (atom: TriplePattern): boolean =>
    goals.within(goals.of(atom)).some(({ instances }) => instances.some((instance) => moving.has(instance)));
  const names = (instances: Iterable<Instance>): string[] => [
    ...new Set(Array.from(instances, ({ rule }) => rule.name)),
  ];
  const axiomsMove = reasoner.certain.mutable || watches.some(({ atom }) => mayState(atom) || isDerived(atom));
  const isHeld = consequencesOf(goals.of(pattern), goals) === undefined;
  const fields = fieldsRead(rules.instances, reasoner);
  if (axiomsMove) {
    const negates = reasoner.ruleset.clauses.some(({ body }) => body.absent.length > 0);
    return { isHeld, rules: names(rules.instances), predicates: undefined, negates, fields, sources: undefined };
  }
  if (!isDerived(pattern)) return undefined;
  const sources = unfold(pattern, rules, moving, mayState);
  if (sources?.every((source) => source === pattern)) return undefined;
  const stated = goals.all.filter(({ shape }) => mayState(patternOf(shape))).map(({ shape }) => shape[0]);
  return {
    isHeld,
    rules: names(moving),
    fields,
    predicates: stated.includes(undefined) ? undefined : (stated as Term[]),
    negates: rules.instances.some(({ body }) => body.absent.length > 0),
    sources: sources?.every((source) => foldsInto(source, pattern)) ? sources : undefined,
  };
}

/** Only as the rules are written. An ontology may well list spellings that a stream does not use. */
function fieldsRead(instances: readonly Instance[], { certain }: Reasoner): Derivation['fields'] {
  const derived = new Set(instances.map(({ head }) => termOf(head.predicate)?.value));
  const isFromRecords = (predicate: Term): boolean =>
    predicate.value.startsWith(FIELD) &&
    !derived.has(predicate.value) &&
    certain.background.estimate(undefined, predicate, undefined) === 0;
  return [...new Set(instances.map(({ rule }) => rule))].flatMap(({ body, at }) =>
    [...body.atoms, ...negatedAtoms(body)]
      .flatMap(({ predicate }) => termOf(predicate) ?? [])
      .filter(isFromRecords)
      .map((predicate) => [predicate, at] as const),
  );
}

/** The rules whose matches depend on what the windows hold. */
function movingRules(
  { goals, instances }: Specialisation,
  mayState: (pattern: TriplePattern) => boolean,
): Set<Instance> {
  const moving = new Set(instances.filter(({ body }) => body.absent.length > 0 || body.atoms.some(mayState)));
  const seen = new Set<Goal>();
  // The set grows meanwhile.
  for (const { goal } of moving) {
    for (const reached of [goal, ...goals.above(goal)].filter((one) => !seen.has(one))) {
      seen.add(reached);
      for (const { instance } of reached.readers) moving.add(instance);
    }
  }
  return moving;
}

/** The patterns whose stated triples give this one's by rules with one premise; undefined if any other rule has a part. */
function unfold(
  pattern: TriplePattern,
  { goals }: Specialisation,
  moving: ReadonlySet<Instance>,
  mayState: (pattern: TriplePattern) => boolean,
): TriplePattern[] | undefined {
  const found = new Map([[atomKey(pattern), pattern]]);
  const turned = new Set<TriplePattern>();
  for (const atom of found.values()) {
    const wanted = slotsOf(atom);
    for (const instance of instancesGiving(atom, goals)) {
      if (!moving.has(instance)) continue;
      const head = slotsOf(instance.head);
      const isLost = (slot: Slot, i: number): boolean =>
        typeof slot !== 'string' && typeof wanted[i] === 'string' && wanted[i] !== ANY;
      if (!isLinear(instance, goals) || head.some(isLost) || head[0] === head[2]) return undefined;
      const [premise] = instance.body.atoms;
      const source = premiseFor(atom, instance);
      // An object that becomes a subject on the way may not be a literal, which a pattern cannot say.
      const needsNode = turned.has(atom) || premise.object === head[0];
      if (found.has(atomKey(source))) continue;
      if (needsNode && mayState(source)) return undefined;
      if (needsNode) turned.add(source);
      found.set(atomKey(source), source);
    }
  }
  return [...found.values()].filter(mayState);
}

function foldsInto({ subject, predicate, object }: TriplePattern, pattern: TriplePattern): boolean {
  if (subject !== pattern.subject || typeof predicate === 'string' || pattern.subject === pattern.object) return false;
  return typeof pattern.object === 'string' ? object === pattern.object : object !== subject;
}
