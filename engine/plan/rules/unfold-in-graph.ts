/**
 * Pass: under `GRAPH`, a pattern also matches what follows from one triple of that graph by the static axioms, as with
 * hierarchies, domains, ranges and inverses. It becomes the union of the stated patterns that give it.
 */

import { formatPlace } from '../../errors.ts';
import type { TriplePattern } from '../../language/algebra.ts';
import { call } from '../../language/expressions.ts';
import { slotsOf, termOf, variablesAmong } from '../../language/variables.ts';
import { atomKey, mapSlots } from '../../reasoning/clause.ts';
import type { Goals, Instance } from '../../reasoning/goals.ts';
import { isLinear } from '../../reasoning/routes.ts';
import { termText } from '../../terms/syntax.ts';
import type { Term } from '../../terms/term.ts';
import { filter, join, type Node, project, type Scope, union } from '../node.ts';
import type { Planning } from '../planning.ts';
import { ANY, instancesGiving, premiseFor } from './one-premise.ts';
import type { Reasoner } from './reasoner.ts';

interface Source {
  readonly atom: TriplePattern;
  /** What the pattern's object is, where that is a variable which the atom lacks. */
  readonly value: Term | undefined;
  /** Whether the atom's object becomes a subject, and so may not be a literal. */
  readonly needsNode: boolean;
}

/** `place` gives the node of a stated pattern. */
export function unfoldInGraph(
  pattern: TriplePattern,
  scope: Scope,
  planning: Planning,
  place: (stated: TriplePattern) => Node,
): Node {
  const { notes, options, wording } = planning;
  notes.add('under GRAPH, only rules with one premise apply, and only to a pattern that names its predicate');
  if (typeof pattern.predicate === 'string') return place(pattern);
  const { goals } = (planning.reasoner as Reasoner).rulesByAxioms(pattern);
  const { sources, skipped } = sourcesOf(pattern, goals);
  // Those of owl:sameAs copy triples of any predicate, so they tell nothing about this one.
  const rule = skipped.find(({ rule }) => !rule.name.startsWith('eq-'))?.rule.name;
  if (rule !== undefined && pattern.at !== undefined) {
    options.warn(
      `${formatPlace(pattern.at)}: under GRAPH, "${wording.triple(pattern)}" lacks what the rule ${rule} derives; move it out of GRAPH to see that`,
    );
  }
  if (sources.length === 1) return place(pattern);
  const alike = new Map<string, Source[]>();
  for (const source of sources) {
    const { atom, value, needsNode } = source;
    const key = `${atomKey({ ...atom, object: termOf(atom.object) ? '#term' : atom.object })} ${!value} ${needsNode}`;
    if (alike.get(key)?.push(source) === undefined) alike.set(key, [source]);
  }
  const branches = Array.from(alike.values(), (group) => branchOf(group, pattern, planning, place));
  return project(union(branches), variablesAmong([...slotsOf(pattern), scope.graph]), true);
}

/** The sources differ only in their constant objects and their values, which are listed, so that many classes are one join. */
function branchOf(
  sources: readonly Source[],
  pattern: TriplePattern,
  planning: Planning,
  place: (stated: TriplePattern) => Node,
): Node {
  const [{ atom, value, needsNode }] = sources;
  const listed = typeof atom.object === 'string' ? undefined : planning.fresh('object');
  const stated = mapSlots({ ...atom, object: listed ?? atom.object }, (slot) =>
    slot === ANY ? planning.fresh('any') : slot,
  );
  const variables = variablesAmong([listed, value && pattern.object]);
  const rows = sources.map((source) => [termOf(source.atom.object), source.value].filter((term) => term !== undefined));
  const node = variables.length === 0 ? place(stated) : join({ type: 'values', variables, rows }, place(stated));
  return needsNode ? filter(node, call('!', call('ISLITERAL', stated.object))) : node;
}

function sourcesOf(pattern: TriplePattern, goals: Goals): { sources: Source[]; skipped: Instance[] } {
  const keyOf = ({ atom, value, needsNode }: Source): string =>
    `${atomKey(atom)} ${value && termText(value)} ${needsNode}`;
  const itself: Source = { atom: pattern, value: undefined, needsNode: false };
  const found = new Map([[keyOf(itself), itself]]);
  const skipped: Instance[] = [];
  // The map grows meanwhile.
  for (const { atom, value, needsNode } of found.values()) {
    const wanted = slotsOf(atom);
    for (const instance of instancesGiving(atom, goals)) {
      const head = slotsOf(instance.head);
      const [premise] = instance.body.atoms;
      if (premise === undefined || (needsNode && termOf(head[2])?.isLiteral)) continue;
      const given = typeof wanted[2] === 'string' && wanted[2] !== ANY ? termOf(head[2]) : undefined;
      const fits = given === undefined || (wanted[2] === pattern.object && pattern.subject !== pattern.object);
      if (!isLinear(instance, goals) || !fits || typeof head[0] !== 'string' || head[0] === head[2]) {
        skipped.push(instance);
        continue;
      }
      const source = {
        atom: premiseFor(atom, instance),
        value: given ?? value,
        needsNode: premise.object === head[0] || (needsNode && premise.object === head[2]),
      };
      if (!found.has(keyOf(source))) found.set(keyOf(source), source);
    }
  }
  return { sources: [...found.values()], skipped };
}
