import { expect, it } from 'vitest';
import { parseQuery } from '../../engine/language/parse.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { OWL_RL, quadsOf, reasoningOf, triplesIn } from './reasoned.ts';

const AXIOMS = `:Odd rdfs:subClassOf :Rare . :A rdfs:subClassOf :B . :at rdfs:subPropertyOf :in . :at rdfs:range :Place .
  :holds owl:inverseOf :in . :r5 owl:sameAs :five .`;
const FACTS = Array.from(
  { length: 2000 },
  (_, i) => `:r${i} a :${i % 1000 ? 'A' : 'Odd'} ; :at :p${i % 500} ; :v ${i} .`,
);

class Counted extends MemoryDataset {
  read = 0;

  match(pattern) {
    const cursor = super.match(pattern);
    return {
      next: () => {
        const quad = cursor.next();
        if (quad !== undefined) this.read++;
        return quad;
      },
    };
  }
}
const given = new Counted(quadsOf(triplesIn(FACTS.join('\n'))));

it.each([
  ['?s a :Rare', 2],
  [':r7 a ?c', 2],
  [':r7 ?p ?o', 5],
  [':five :in ?place', 1],
  [':p3 a :Place ; :holds ?r', 4],
])('a one-shot query for %s reads few of 6,000 triples', async (pattern, count) => {
  given.read = 0;
  const query = parseQuery(`PREFIX : <x:> SELECT * { ${pattern} }`);
  const rows = [];
  for await (const part of evaluate(query, { data: { given }, now: 0, reasoning: reasoningOf(OWL_RL, AXIOMS) }).parts)
    rows.push(...part.rows);
  expect(rows).toHaveLength(count);
  expect(given.read).toBeGreaterThan(0);
  expect(given.read).toBeLessThan(100);
});
