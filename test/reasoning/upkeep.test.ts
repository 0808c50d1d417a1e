import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseQuery } from '../../engine/language/parse.ts';
import { isPublic } from '../../engine/reasoning/static-closure.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { iri } from '../../engine/terms/term.ts';
import { broken, unbroken } from '../engine/restoring.ts';
import { prepare } from '../engine/running.ts';
import { sampling } from '../verify/cases.ts';
import { axiom, fact, linearAxiom, negation, pattern, rule, several, stream, window } from './cases.ts';
import { plainClosure } from './plain-closure.ts';
import { functions, OWL_RL, quadsOf, RDFS, rulesIn, triplesIn } from './reasoned.ts';

const RULE_SETS = { none: [], rdfs: RDFS, 'owl-rl': OWL_RL };
const sample = fc.record({
  ruleSet: fc.constantFrom(...Object.keys(RULE_SETS)),
  rules: fc.tuple(several(rule, 2), fc.oneof(fc.constant(''), several(negation, 3))).map((texts) => texts.join('\n')),
  axioms: several(axiom, 4),
  facts: several(fact, 4),
  pattern,
  window,
  stream,
});

const lines = (rows) => rows.map((row) => row.map(termText).join(' ')).sort();

function setUp({ ruleSet, rules, axioms, facts, stream }) {
  const ontology = triplesIn(axioms);
  const all = [...RULE_SETS[ruleSet], ...rulesIn(rules)];
  return {
    reasoning: { rules: all, ontology: new MemoryDataset(quadsOf(ontology)), fingerprint: '' },
    facts: triplesIn(facts),
    items: stream.map(([time, text]) => [time, triplesIn(text)]),
    closureOf: (triples) => plainClosure(all, [...ontology, ...triples], functions).filter(([, p]) => isPublic(p)),
  };
}

async function oneShot(pattern, triples, reasoning = undefined) {
  const query = parseQuery(`PREFIX : <x:> SELECT * { ${pattern} }`);
  const rows = [];
  for await (const part of evaluate(query, { data: { given: new MemoryDataset(quadsOf(triples)) }, now: 0, reasoning })
    .parts)
    rows.push(...part.rows);
  return lines(rows);
}

/** Axioms can tie a negation into a cycle, as by making two classes the same. */
function unlessRefused(error) {
  fc.pre(!error.message.includes('cannot be stratified'));
  throw error;
}

it('a one-shot query gives the answers of the plain closure', { timeout: 0 }, async () => {
  await fc.assert(
    fc.asyncProperty(sample, async (given) => {
      const { reasoning, facts, items, closureOf } = setUp(given);
      const triples = [...facts, ...items.slice(0, 4).flatMap(([, element]) => element)];
      const found = await oneShot(given.pattern, triples, reasoning).catch(unlessRefused);
      expect(found).toEqual(await oneShot(given.pattern, closureOf(triples)));
    }),
    sampling(100),
  );
});

it('under GRAPH, rules with one premise give the plain closure of each graph', { timeout: 0 }, async () => {
  const inOneGraph = pattern.filter((text) => !text.includes('?p'));
  const graphs = fc.array(several(fact, 4, 1), { minLength: 1, maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(several(linearAxiom, 5), graphs, inOneGraph, async (axioms, texts, where) => {
      const { reasoning, closureOf } = setUp({ ruleSet: 'owl-rl', rules: '', axioms, facts: '', stream: [] });
      const quadsBy = (close) =>
        texts.flatMap((text, i) => close(triplesIn(text)).map((triple) => [...triple, iri(`x:g${i}`)]));
      const isData = ([subject]) => /^x:[a-d]$/.test(subject.value);
      const expected = await oneShot(
        `GRAPH ?g { ${where} }`,
        quadsBy((triples) => closureOf(triples).filter(isData)),
      );
      expect(
        await oneShot(
          `GRAPH ?g { ${where} }`,
          quadsBy((triples) => triples),
          reasoning,
        ),
      ).toEqual(expected);
    }),
    sampling(100),
  );
});

it('each window gives the answers of its plain closure, also as static data changes', { timeout: 0 }, async () => {
  const changes = fc.option(fc.array(several(fc.oneof(fact, axiom), 4), { minLength: 1, maxLength: 3 }));
  await fc.assert(
    fc.asyncProperty(sample, changes, fc.boolean(), async (given, later, tune) => {
      const { reasoning, facts, items, closureOf } = setUp(given);
      const from = `FROM STREAM <s> [${given.window}]`;
      const contents = prepare(`SELECT * ${from} { ?s ?p ?o }`, items, { reportEmpty: true });
      await contents.engine.run();

      const isMutable = later !== null && !given.window.includes('UNBOUNDED');
      const states = [facts, ...(isMutable ? later.map((text) => [...facts.slice(1), ...triplesIn(text)]) : [])];
      const stateAt = (report) => states[report % states.length];
      const data = { given: new MemoryDataset(quadsOf(facts), { mutable: isMutable }) };
      const options = { reasoning, data, tune, reportEmpty: true };
      const { engine, reports } = prepare(`SELECT * ${from} { ${given.pattern} }`, items, options);
      const change = () => data.given.change(quadsOf(stateAt(reports.length - 1)), quadsOf(stateAt(reports.length)));
      if (isMutable) engine.queries[0].to({ write: change });
      await engine.run().catch(unlessRefused);

      expect(reports).toHaveLength(contents.reports.length);
      for (const [i, { rows }] of contents.reports.entries()) {
        const expected = await oneShot(given.pattern, closureOf([...stateAt(i), ...rows]));
        expect(lines(reports[i].rows), `report ${i}`).toEqual(expected);
      }
    }),
    sampling(100),
  );
});

it('a run that is restored from snapshots gives the reports of an unbroken one', { timeout: 0 }, async () => {
  await fc.assert(
    fc.asyncProperty(sample, fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 }), async (given, stops) => {
      const { reasoning, facts, items } = setUp(given);
      const query = `REGISTER ISTREAM :o AS SELECT * FROM STREAM <s> [${given.window}] { ${given.pattern} }`;
      const options = { reasoning, data: { given: new MemoryDataset(quadsOf(facts)) } };
      const expected = await unbroken(query, items, options).catch(unlessRefused);
      expect(await broken(query, items, options, stops)).toEqual(expected);
    }),
    sampling(60),
  );
});
