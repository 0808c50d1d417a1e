/** A user's program. It uses every export, and every member of what they give. */
import * as quadrill from 'quadrill';

const say = (...values: unknown[]): void => console.log(JSON.stringify(values));
const text = `SELECT (<urn:sum>(<urn:twice>(?v)) AS ?sum) (MAX(?calls) AS ?most)
  FROM STREAM <s> [RANGE 1m] { [] field:v ?v BIND (<urn:calls>("key", ?v) AS ?calls) }`;
const functions: quadrill.FunctionDefinition[] = [
  quadrill.defineScalar({ name: 'urn:twice', arity: 1, terms: false, call: (x: number): quadrill.UserResult => 2 * x }),
  quadrill.defineAggregate({
    name: 'urn:sum',
    initial: () => 0,
    add: (sum, x: number) => sum + x,
    merge: (sum, other) => sum + other,
    subtract: (sum, other) => sum - other,
    result: (sum) => sum,
  }),
  quadrill.defineKeyed({
    name: 'urn:calls',
    initial: () => ({ calls: 0 }),
    next: ({ state, time }, _: quadrill.PlainValue) => (time > 0 ? ++state.calls : undefined),
  }),
];
const [lateness, origin]: [quadrill.Duration, quadrill.Instant] = ['1s', new Date(0)];
const from = [{ time: '2024-01-01T00:00:00Z', v: 1 }, { time: '2024-01-01T00:00:01Z', v: 2 }, { time: 'soon' }];
const stream: quadrill.StreamOptions = { from, time: 'time', lateness };
const options: quadrill.QueryOptions = {
  streams: { s: stream },
  functions,
  origin,
  onWarning: () => {},
  onReject: ({ stream, kind, file, line, reason, text }: quadrill.Reject) =>
    say(stream, kind, typeof file, line, typeof reason, text),
};

const run: quadrill.Run = quadrill.query(text, options);
for await (const report of run) {
  const { query, iri, start, end, lacks, form, variables, rows, quads, boolean }: quadrill.Report = report;
  const row: quadrill.Solution = rows[0];
  say(query, iri, start, end, lacks, form, variables, row.sum?.value, row.most?.termType, quads, boolean);
}
const { read, rejected, late, reported }: quadrill.Counts = run.counts;
say(read, rejected, late, reported, run.verdict);
say(typeof (await quadrill.explain(text, { functions } satisfies quadrill.ExplainOptions)));

const store: quadrill.Path = new URL('own-store', import.meta.url);
const change: quadrill.UpdateOptions = { store };
const { removed, added }: quadrill.UpdateCounts = await quadrill.update(
  'INSERT DATA { <urn:a> <urn:value> 1 }',
  change,
);
const reasoning: quadrill.ReasoningOptions = { rules: 'rules.n3' };
const answer: quadrill.Answer = await quadrill.sparql('ASK { <urn:a> <urn:agrees> <urn:a> }', { store, ...reasoning });
say(removed, added, answer.boolean);

const proof = await quadrill.why('<urn:a> <urn:agrees> <urn:a>', { store, ...reasoning } satisfies quadrill.WhyOptions);
const { question, holds, steps }: quadrill.Proof = proof;
say(question, holds, typeof proof.tree);
for (const step of steps as quadrill.ProofStep[]) say(step.by, step.triple, step.by === 'rule' && step.premises);

const opened: quadrill.Store = await quadrill.openStore(store, { readOnly: true } satisfies quadrill.StoreOptions);
for await (const { subject, object } of opened.match()) say(subject.value, object.value, opened.countQuads());
await opened.close();

for await (const { subject } of quadrill.lift('mapping.yaml', { base: 'urn:base:' } satisfies quadrill.LiftOptions))
  say(subject.value);
for await (const { query, rows } of quadrill.run('files.yaml', {} satisfies quadrill.RunOptions))
  say(query, rows.length);

const onLog = ({ level, time, msg }: quadrill.LogEntry): unknown => [level, time, msg];
const server: quadrill.Server = await quadrill.serve({
  port: 0,
  store,
  maxBody: '1MB',
  onLog,
} satisfies quadrill.ServeOptions);
say((await fetch(`${server.url}/health`)).status);
await server.close();
await server.stopped;

const model = new quadrill.LinearRegression({ degree: 1 } satisfies quadrill.RegressionOptions);
const examples: quadrill.Example[] = [1, 2, 3].map((x) => ({ features: [x], label: 2 * x + 1 }));
say(model.learn(examples), model.predict([4])?.toFixed(3), model.weights.map(Math.round), model.refusal);

const points: quadrill.series.Series = quadrill.series.of([
  [2, 4],
  [0, 0],
]);
say(points.times, points.values, points.interval, [...points], quadrill.series.timeWeightedMean(points));

await quadrill.sparql('ASK', {} satisfies quadrill.SparqlOptions).catch((error: quadrill.QuadrillError) => {
  const { file, line, column }: quadrill.Place = error.place;
  say(
    error instanceof quadrill.UsageError,
    error instanceof quadrill.QuadrillError,
    typeof error.reason,
    file,
    line,
    column,
  );
});
