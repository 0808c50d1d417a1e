/**
 * The general path against Oxigraph, on N-Quads: an aggregate, a join of two streams with static data, and a NOT EXISTS
 * under ISTREAM. Each runs on tumbling hours with 2,000 sensors, and on RANGE 60s STEP 1s with 1,000 elements a second
 * in each stream. A rate counts the elements of all streams.
 *
 * Oxigraph reads a prefix. On sliding windows it is shown twice. Reloaded for each window, as RDF stream engines do it,
 * it carries the target. With one store that is kept up with what enters and leaves, it is several times faster.
 */
import { HOURLY } from '../harness/air.js';
import { DENSE, QUAD_QUERIES, QuadQuery } from '../harness/quads.js';

const CASES = [
  { label: 'tumbling', window: HOURLY, generator: {}, atLeast: 4, peers: [['Oxigraph', 96_000]] },
  {
    label: 'sliding',
    window: [60_000, 1000],
    generator: DENSE,
    atLeast: 150,
    peers: [
      ['Oxigraph', 30_000],
      ['Oxigraph, reloaded', 3000, 'reloaded'],
    ],
  },
];

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  for (const { label, window, generator, atLeast, peers } of CASES) {
    for (const name of QUAD_QUERIES) {
      const query = new QuadQuery(bench.scratch, name, window);
      const [ours] = await bench.measure(query.jobAt(bench, `Quadrill, ${label}`, generator)(1));
      for (const [peer, elements, ...more] of peers) {
        const prefix = query.input(generator, bench.size(elements, 1000));
        const [theirs] = await bench.measure(query.oxigraph(peer, prefix, ...more));
        await bench.agree(await bench.answers(query.quadrill('Quadrill', prefix)), theirs);
        bench.report(
          `N-Quads, ${label} ${name}, against ${peer}`,
          ours.rate / theirs.rate,
          label === 'tumbling' || more.length > 0 ? { atLeast } : {},
        );
      }
    }
  }
}

export async function grow(bench, growth) {
  for (const { label, window, generator } of CASES) {
    for (const name of QUAD_QUERIES)
      await growth.ofJob(new QuadQuery(bench.scratch, name, window).jobAt(bench, `N-Quads, ${label}`, generator));
  }
}
