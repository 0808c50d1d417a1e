/** Classes that a query describes in OWL's words. */
import { expect, test } from 'vitest';
import { loadReasoning, type RuleSet } from '../../adapters/reasoning/load.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { functions, PREFIXES, quadsOf } from './derived.ts';

const given = new MemoryDataset(
  quadsOf(`
    :Sub rdfs:subClassOf :A . :Feeder rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ] .
    :a a :Sub , :B ; :p :b , :c . :b a :B ; :v 1 . :c a :B ; :v "one" . :d a :A , :Feeder .`),
);

async function members(where: string, reason: RuleSet): Promise<string> {
  const reasoning = await loadReasoning({ reason, ontologies: [], rules: [] }, functions, () => {});
  const query = parseQuery(`${PREFIXES} SELECT ?x { ${where} } ORDER BY ?x`);
  const names: unknown[] = [];
  for await (const { rows } of evaluate(query, { data: { given }, now: 0, reasoning }).parts) {
    names.push(...rows.map(([x]) => x?.value.slice('urn:x:'.length)));
  }
  return names.join(' ');
}

test.each([
  ['?x a [ owl:intersectionOf (:A :B) ]', 'a'],
  ['?x a [ owl:unionOf (:A :B) ]', 'a b c d'],
  ['?x a [ owl:intersectionOf (:B [ owl:oneOf (:b :d) ]) ]', 'b'],
  ['?x a [ owl:onProperty :p ; owl:someValuesFrom :B ]', 'a d'],
  ['?x a [ owl:onProperty :p ; owl:someValuesFrom [ owl:onProperty :v ; owl:hasValue 1 ] ]', 'a'],
  ['?x a [ owl:onProperty :v ; owl:someValuesFrom xsd:decimal ]', 'b'],
  ['?x a :B FILTER NOT EXISTS { ?x a [ owl:onProperty :v ; owl:someValuesFrom owl:Thing ] }', 'a'],
  ['?x :v 1 . :a a [ owl:unionOf (:A :B) ]', 'b'],
  [':d a [ owl:onProperty :p ; owl:someValuesFrom ?x ]', 'B'],
  ['?x a _:c . _:c owl:unionOf (_:c)', ''],
  ['_:c a _:c . _:c owl:unionOf (:A)', ''],
])('%s finds each member once', async (where, expected) => {
  expect(await members(where, 'owl-rl')).toBe(expected);
});

test('without OWL, a description is a plain pattern', async () => {
  expect(await members('?x a [ owl:onProperty :p ; owl:someValuesFrom :B ]', 'rdfs')).toBe('d');
});
