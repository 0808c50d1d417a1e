/** The W3C SPARQL 1.1 Update evaluation tests. Graphs that hold nothing are not compared, since none is kept. */
import { describe, test } from 'vitest';
import type { Update } from '../../engine/language/algebra.ts';
import { parse } from '../../engine/language/parse.ts';
import { prepareUpdate } from '../../engine/runtime/update/update.ts';
import { toRdfJs } from '../../engine/terms/rdfjs.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { matches } from '../store/fixtures.ts';
import type { Resource } from './manifest.ts';
import { cellOf, expectSame, type Table } from './w3c-comparison.ts';
import { DATASETS, entriesOf, quadsAt, SUITE_IS_ABSENT } from './w3c-data.ts';

async function stateOf(node: Resource | undefined): Promise<Quad[]> {
  const graphs = [
    ...(node?.all('ut:data') ?? []).map((file) => quadsAt(file.value)),
    ...(node?.all('ut:graphData') ?? []).map((graph) =>
      quadsAt((graph.get('ut:graph') as Resource).value, graph.get('rdfs:label')?.value),
    ),
  ];
  return (await Promise.all(graphs)).flat();
}

function tableOf(quads: readonly Quad[]): Table {
  return { columns: [], rows: quads.map((quad) => quad.map((term) => cellOf(term && toRdfJs(term)))) };
}

/** The suite loads only documents that do not exist. No address is contacted. */
async function load(source: string): Promise<never> {
  throw new Error(`there is no ${source}`);
}

// Skipped only where the data set is absent.
describe.skipIf(SUITE_IS_ABSENT).each(Object.keys(DATASETS))('W3C SPARQL 1.1 Update %s', (kind) => {
  test.each(entriesOf(/^UpdateEvaluationTest/))('$id leaves the expected graphs', async ({ id, action, result }) => {
    const request = action.get('ut:request') as Resource;
    const dataset = await DATASETS[kind](await stateOf(action));
    const update = parse(request.read(), { base: request.value }) as Update;
    await (await prepareUpdate(update, { load, union: false, now: 0, seed: id }))(dataset);
    expectSame(tableOf(matches(dataset)), tableOf(await stateOf(result)));
  });
});
