/** The W3C SPARQL 1.1 entailment tests, with the rule set of each regime that they name. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadReasoning, type RuleSet } from '../../adapters/reasoning/load.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import type { Answer } from '../../engine/runtime/sink.ts';
import { answerAs } from '../output/encoded.ts';
import { type ManifestEntry, type Resource, readManifest } from './manifest.ts';
import { sharedData } from './shared-data.ts';
import { expectSame, readTable, type Table } from './w3c-comparison.ts';
import { DATASETS, quadsAt } from './w3c-data.ts';
import { answerOnWindow, WINDOWS } from './w3c-window.ts';

/** The tests that give another answer, and why. Each is checked to do so. */
const OUTSIDE: Record<string, string> = Object.fromEntries(
  Object.entries({
    'its rules are in RIF': 'rif01 rif03 rif04 rif06',
    'it is for the RDF regime alone, and needs every predicate to be an rdf:Property': 'rdf01',
    'it needs every term to be the same as itself (eq-ref), and is not marked for OWL 2 RL': 'sparqldl-10',
    'it needs the range of an inverse property, which no rule of OWL 2 RL gives': 'sparqldl-11',
    'it expects only named classes, and the rules also give the restrictions of the data':
      'sparqldl-12 parent9 parent10',
    'it asks for a cardinality, which OWL 2 RL has in no subclass': 'parent4 parent6 parent7 parent8',
    'it asks for owl:allValuesFrom or owl:complementOf, which OWL 2 RL has in no subclass': 'simple6 paper-sparqldl-Q3',
  }).flatMap(([reason, names]) => names.split(' ').map((name) => [name, reason])),
);

const data = sharedData('w3c-sparql');
const entries = data ? readManifest(join(data, 'sparql11'), 'entailment') : [];

function ruleSetsOf({ action }: ManifestEntry): RuleSet[] {
  const named = action.get('sd:entailmentRegime') as Resource;
  const regimes = [named, ...named.members()].map(({ value }) => value.split('/').at(-1) ?? '');
  const isOwl = regimes.some((regime) => regime.startsWith('OWL'));
  return [...(regimes.includes('RDFS') || !isOwl ? ['rdfs' as const] : []), ...(isOwl ? ['owl-rl' as const] : [])];
}

const cases = entries.flatMap((entry) =>
  ruleSetsOf(entry).map((reason) => ({ entry, reason, name: entry.id.split('/')[1] })),
);

/** `kind` is a dataset's or a window's. On a window the axioms arrive and leave with the data. */
async function tablesOf({ action, result }: ManifestEntry, reason: RuleSet, kind: string): Promise<[Table, Table]> {
  const [source, expected] = [action.get('qt:query'), result] as Resource[];
  const quads = (await Promise.all(action.all('qt:data').map(({ value }) => quadsAt(value)))).flat();
  const reasoning = await loadReasoning({ reason, ontologies: [], rules: [] }, new FunctionRegistry(), () => {});
  const answers: Answer[] = [];
  if (kind in WINDOWS) answers.push(await answerOnWindow(source.read(), source.value, WINDOWS[kind], quads, reasoning));
  else {
    const options = { data: { stored: await DATASETS[kind](quads) }, union: false, now: 0, reasoning };
    const { shape, parts } = evaluate(parseQuery(source.read(), { base: source.value }), options);
    for await (const part of parts) answers.push(part);
    if (answers.length === 0) answers.push({ ...shape, rows: [], triples: [] });
  }
  return [
    await readTable('xml', answerAs('xml', ...answers), expected.value),
    await readTable('xml', expected.read(), expected.value),
  ];
}

// Skipped only where the data set is absent.
describe.skipIf(data === undefined)('W3C SPARQL 1.1 Entailment Regimes', () => {
  describe.each(Object.keys({ ...DATASETS, ...WINDOWS }))('%s', (kind) => {
    test.each(cases.filter(({ name }) => !(name in OUTSIDE)))(
      '$name gives the expected answer with $reason',
      async ({ entry, reason }) => {
        expectSame(...(await tablesOf(entry, reason, kind)));
      },
    );
  });

  test.each(cases.filter(({ name }) => name in OUTSIDE))('$name is beyond $reason', async ({ entry, reason }) => {
    const tables = await tablesOf(entry, reason, 'in memory');
    expect(() => expectSame(...tables)).toThrow();
  });
});
