/** Folds a hierarchy into a mapping: the rules of the mapping that give a pattern once it is reasoned about. */

import type { TriplePattern } from '../../language/algebra.ts';
import { termOf } from '../../language/variables.ts';
import type { Mapping, Rule, TermMap, TriplesMap } from '../../mapping/model.ts';
import { termsOf } from '../../mapping/term-map.ts';
import { RowMap } from '../../terms/row-map.ts';
import { Kind, type Term } from '../../terms/term.ts';
import { rulesFor } from '../passes/place-triples.ts';

type Found = { triplesMap: TriplesMap; rule: Rule };

/** `sources` are the stated patterns that give it. */
export function foldedRulesFor(mapping: Mapping, pattern: TriplePattern, sources: readonly TriplePattern[]): Found[] {
  const found = sources.flatMap((source) => rulesFor(mapping, source).map((one) => ({ ...one, source })));
  const object = termOf(pattern.object);
  // With a computed predicate it is not fused anyway.
  if (object === undefined || found.some(({ rule }) => rule.predicate.type !== 'constant')) return found;
  return [...new Set(found.map(({ triplesMap }) => triplesMap))].map((triplesMap) => {
    const own = found.filter((one) => one.triplesMap === triplesMap);
    const tests = own.map(({ rule, source }) => ({ map: rule.object, wanted: termOf(source.object) }));
    return { triplesMap, rule: { ...own[0].rule, object: ifAny(tests, object) } };
  });
}

/** Gives the term once, if some map gives what is wanted of it; or anything, where that is undefined. */
function ifAny(tests: readonly { map: TermMap; wanted: Term | undefined }[], term: Term): TermMap {
  if (tests.some(({ map }) => map.type === 'constant')) return { type: 'constant', term };
  const inputs = [...new Set(tests.map(({ map }) => map))];
  const accepts = inputs.map((input) => {
    const wanted = tests.filter(({ map }) => map === input).map((test) => test.wanted);
    const terms = new RowMap<true>();
    for (const one of wanted) terms.ensure([one], () => true);
    return wanted.includes(undefined) ? () => true : (given: Term) => terms.find([given]) !== undefined;
  });
  return {
    type: 'computed',
    inputs,
    apply: (cells) => (cells.some((cell, i) => termsOf(cell).some(accepts[i])) ? term : undefined),
    form: { termType: term.kind === Kind.Iri ? 'iri' : 'literal' },
  };
}
