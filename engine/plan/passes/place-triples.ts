/**
 * Pass: finds where each triple pattern can match. A mapping tells what its stream can never say, so in a default graph
 * that unites streams and static data, most patterns turn out to belong to one of them.
 */

import { formatPlace } from '../../errors.ts';
import type { Slot, TriplePattern } from '../../language/algebra.ts';
import { termOf } from '../../language/variables.ts';
import type { Mapping, Rule, TermMap, TriplesMap } from '../../mapping/model.ts';
import { mayGive } from '../../mapping/overlap.ts';
import { type Derivation, type Node, nothing, type Scope, type TripleNode } from '../node.ts';
import type { Planning, StreamFacts } from '../planning.ts';
import { derivationOf } from '../rules/derive-triples.ts';
import { unfoldInGraph } from '../rules/unfold-in-graph.ts';
import { bound } from '../variables.ts';

/** In the warning about a pattern that nothing can give. */
export const NEVER_MATCHES = 'can never match';

export function placeTriple(pattern: TriplePattern, scope: Scope, planning: Planning): Node {
  if (planning.reasoner === undefined || scope.graph === undefined) return place(pattern, scope, planning);
  return unfoldInGraph(pattern, scope, planning, (stated) => place(stated, scope, planning));
}

function place(pattern: TriplePattern, scope: Scope, planning: Planning): Node {
  const { options, wording } = planning;
  const { statics } = scope;
  const stating = (...patterns: readonly TriplePattern[]): number[] =>
    scope.windows.filter((window) => patterns.some((one) => mayMatch(options.windows[window].facts, one)));
  const derivation = reasonAbout(pattern, scope, planning, (atom) => stating(atom).length > 0);
  const windows =
    derivation === undefined
      ? stating(pattern)
      : derivation.sources === undefined
        ? scope.windows
        : stating(...derivation.sources);
  const [subject, predicate, object] = [pattern.subject, pattern.predicate, pattern.object].map(termOf);
  // On a landmark window a change of static data is for later elements only, so it must not make the window keep rows.
  const isLandmark = windows.length > 0 && windows.every((window) => options.windows[window].shape.kind === 'landmark');
  const stored =
    statics !== undefined &&
    (planning.oneShot ||
      (statics.mutable && !isLandmark) ||
      statics.estimate(subject, predicate, object, termOf(scope.graph)) > 0);
  const node: TripleNode = { type: 'triple', scope, pattern, windows, stored, derivation };
  if (windows.length === 1 && !stored && derivation === undefined && predicate !== undefined) {
    options.windows[windows[0]].facts.field(predicate, pattern.at, true);
  }
  if (scope.windows.length === 1)
    for (const field of derivation?.fields ?? []) options.windows[scope.windows[0]].facts.expect(...field);
  if (windows.length > 0 || stored) return node;
  // A property that the static data describes is no slip, even if nothing has it yet.
  const isDescribed =
    predicate !== undefined && (statics?.estimate(predicate, undefined, undefined, undefined) ?? 0) > 0;
  if (!planning.oneShot && pattern.at !== undefined && !(isDescribed && scope.windows.length === 0)) {
    const cause =
      scope.windows.length > 0
        ? `neither the mapping nor the static data gives such a triple${planning.reasoner ? ', and no rule does' : ''}`
        : 'it stands outside every window, and the static data has no such triple';
    options.warn(`${formatPlace(pattern.at)}: "${wording.triple(pattern)}" ${NEVER_MATCHES}: ${cause}`);
  }
  return statics === undefined ? nothing(bound(node)) : { ...node, stored: true };
}

function reasonAbout(
  pattern: TriplePattern,
  scope: Scope,
  { reasoner, negating }: Planning,
  mayState: (pattern: TriplePattern) => boolean,
): Derivation | undefined {
  if (reasoner === undefined || scope.graph !== undefined) return undefined;
  if (scope.statics !== undefined) reasoner.expect(pattern);
  const derivation = scope.windows.length === 0 ? undefined : derivationOf(pattern, reasoner, mayState);
  if (derivation?.negates) negating.add(scope.windows.join());
  return derivation;
}

/** The rules that can give a triple that matches. */
export function rulesFor(mapping: Mapping, pattern: TriplePattern): { triplesMap: TriplesMap; rule: Rule }[] {
  const fits = (map: TermMap, slot: Slot): boolean => typeof slot === 'string' || mayGive(map, slot);
  return mapping.triplesMaps
    .filter(({ subject }) => fits(subject, pattern.subject))
    .flatMap((triplesMap) => triplesMap.rules.map((rule) => ({ triplesMap, rule })))
    .filter(({ rule }) => fits(rule.predicate, pattern.predicate) && fits(rule.object, pattern.object));
}

function mayMatch(facts: StreamFacts, pattern: TriplePattern): boolean {
  if (facts.content === 'rdf') return true;
  if (facts.mapping !== undefined) return rulesFor(facts.mapping, pattern).length > 0;
  const { subject, predicate, object, at } = pattern;
  if (typeof subject !== 'string' || termOf(object)?.isLiteral === false) return false;
  return typeof predicate === 'string' || facts.field(predicate, at, false) !== undefined;
}
