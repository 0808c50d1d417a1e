/**
 * Reasoning with all of OWL 2 RL on RANGE 60s STEP 1s, for a class hierarchy and for a transitive property.
 *
 * N3.js's reasoner is run afresh on each window, with only the rule that the query needs. It reads a prefix, in which
 * each element is in 60 windows all the same. Many are not full, and so quicker to close, which favours N3.js.
 *
 * The rate without reasoning is the same query's on a stream that states the top class itself, with the same answers.
 * On CSV the hierarchy is folded into the scan. On N-Quads it is not, since the stream may bring axioms.
 *
 * Peak memory is compared between 300 and 3,000 s of stream. A much shorter stream ends before the heap has its size.
 */
import { inRepository, peer, quadrill } from '../harness/jobs.js';
import { PER_SECOND, works } from '../harness/works.js';

const WINDOW = [60_000, 1000];
/** In seconds of stream. */
const LONG = 3000;
const FORMATS = [
  ['csv', 'CSV', LONG],
  ['nq', 'N-Quads', 1000],
];

function lasting(events, seconds, more = {}) {
  return works({ events, format: 'nq', rows: seconds * PER_SECOND[events], ...more });
}

function ours(name, query, { location, rows, ontology }, reasons = true) {
  const mapping = ['--mapping', inRepository('bench/queries/reasoning/readings.rml.ttl'), '--time', 'time'];
  return quadrill(name, rows, () => [
    ...['query', inRepository(`bench/queries/reasoning/${query}.rq`), '--stream', `events=${location}`],
    ...(location.endsWith('.csv') ? mapping : []),
    ...(reasons ? ['--reason', 'owl-rl', '--ontology', ontology] : []),
    ...['--format', 'csv'],
  ]);
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  for (const [format, label, length] of FORMATS) {
    const seconds = bench.size(length, 10);
    const [reasoned, plain] = await bench.measure(
      ours(`hierarchy, ${label}`, 'hierarchy', lasting('readings', seconds, { format })),
      ours(`no reasoning, ${label}`, 'hierarchy', lasting('readings', seconds, { format, stated: true }), false),
    );
    await bench.agree(reasoned, plain);
    bench.report(`hierarchy on ${label}, against no reasoning`, reasoned.rate / plain.rate, { atLeast: 0.7 });
  }

  for (const [query, events, seconds] of [
    ['hierarchy', 'readings', 20],
    ['transitive', 'batches', 120],
  ]) {
    const [long, short] = await bench.measure(
      ours(`${query}, N-Quads`, query, lasting(events, bench.size(LONG, 10))),
      ours(`${query}, a tenth`, query, lasting(events, bench.size(LONG / 10, 1))),
    );
    bench.report(`${query}, growth of peak memory at ten times the stream`, long.megabytes / short.megabytes, {
      under: 1.1,
    });

    const prefix = lasting(events, bench.size(seconds, 2));
    const job = peer(`N3.js, ${query}`, 'n3-reasoner.js', prefix, [...WINDOW, query, prefix.ontology]);
    const [theirs] = await bench.measure({ ...job, repeatUnder: 0 });
    await bench.agree(await bench.answers(ours('Quadrill', query, prefix)), theirs);
    bench.report(`${query}, against N3.js`, long.rate / theirs.rate, { atLeast: 20 });
  }
}

export async function grow(bench, growth) {
  for (const [format, label, length] of FORMATS) {
    await growth.ofJob((times) =>
      ours(`hierarchy, ${label}`, 'hierarchy', lasting('readings', times * bench.size(length, 10), { format })),
    );
  }
  await growth.ofJob((times) =>
    ours('transitive, N-Quads', 'transitive', lasting('batches', times * bench.size(LONG, 10))),
  );
}
