/**
 * Whether cost follows what changes and not what the window holds: the three N-Quads queries on a million elements,
 * with RANGE 600s against RANGE 60s, both with STEP 1s. The long range's answers are checked by Oxigraph on a prefix.
 */
import { DENSE, ELEMENTS, QUAD_QUERIES, QuadQuery } from '../harness/quads.js';

const RANGES = [60_000, 600_000];

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  for (const name of QUAD_QUERIES) {
    const [short, long] = RANGES.map((range) => new QuadQuery(bench.scratch, name, [range, 1000]));
    const input = short.input(DENSE, bench.size(...ELEMENTS));
    const [base, wide] = await bench.measure(
      short.quadrill(`${name}, RANGE 60s`, input),
      long.quadrill(`${name}, RANGE 600s`, input),
    );
    const prefix = long.input(DENSE, 1000);
    await bench.agree(
      await bench.answers(long.quadrill('Quadrill', prefix)),
      await bench.answers(long.oxigraph('Oxigraph', prefix)),
    );
    bench.report(`${name}, time for each element at ten times the range`, base.rate / wide.rate, { under: 1.5 });
  }
}

/** The short range is the `quads` suite's. Two streams share the elements, so their short run ends before a window is full. */
export async function grow(bench, growth) {
  for (const name of QUAD_QUERIES) {
    const query = new QuadQuery(bench.scratch, name, [RANGES[1], 1000]);
    await growth.ofJob(query.jobAt(bench, 'RANGE 600s,', DENSE), {
      grows: query.streams.length > 1 ? 'fuller windows' : undefined,
    });
  }
}
