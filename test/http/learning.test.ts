import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Parser } from 'n3';
import { expect, it, onTestFinished } from 'vitest';
import { query, sparql } from '../../adapters/index.ts';
import { quadrill, start } from '../cli/command.ts';
import { eventually } from './managing.ts';
import { scratchFolder } from './serving.ts';

const trainer = (options = '{}') =>
  `SELECT (qf:learn("m", ?y, ?x, '${options}') AS ?p) FROM STREAM <s> [NOW] { [] field:x ?x ; field:y ?y }`;
const example = (second, x, y) => ({ timestamp: new Date(Date.UTC(2024, 0, 1, 0, 0, second)).toISOString(), x, y });
const PREDICT = 'SELECT (qf:predict("m", 10) AS ?v) {}';
const EXAMPLES = 'SELECT ?v { [] qd:name "m" ; qd:examples ?v }';

it("a server's model outlasts SIGKILL and its trainer, and /sparql reads it", async () => {
  const folder = scratchFolder();
  const serve = async () => {
    const { child, outcome } = start(folder, 'serve --port 0 --store data');
    const kill = async () => {
      child.kill('SIGKILL');
      await outcome;
    };
    onTestFinished(kill);
    const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
    const send = (method, path, body?) => fetch(url + path, { method, body: JSON.stringify(body) });
    const ask = async (text) => {
      const { results } = await (await send('GET', `/sparql?query=${encodeURIComponent(text)}`)).json();
      return results.bindings.map(({ v }) => Number(v?.value));
    };
    const shows = (examples, prediction) =>
      eventually(async () => {
        expect([await ask(EXAMPLES), await ask(PREDICT)]).toEqual([[examples], [expect.closeTo(prediction, 9)]]);
      });
    return { kill, send, shows };
  };

  const first = await serve();
  await first.send('PUT', '/streams/s', { from: 'http', idle: '1h' });
  await first.send('PUT', '/queries/train', { text: trainer() });
  await first.send('POST', '/streams/s', [example(1, 0, 1), example(2, 1, 3)]);
  await first.shows(2, 21);
  const rival = await first.send('PUT', '/queries/rival', { text: trainer() });
  expect([rival.status, await rival.text()]).toEqual([400, expect.stringContaining('a model has one trainer')]);
  await first.send('PUT', '/queries/checkpointed', { text: 'SELECT * FROM STREAM <s> [NOW] { [] field:x ?x }' });
  await first.send('POST', '/streams/s', [example(3, 0, 3)]);
  await first.kill();

  // The line through (0, 2), the mean of 1 and 3, and (1, 4), that of 3 and 5.
  const second = await serve();
  await second.send('POST', '/streams/s', [example(4, 1, 5)]);
  await second.shows(4, 22);
  expect((await second.send('PUT', '/queries/train', { text: trainer('{"degree":1}') })).ok).toBe(true);
  await second.shows(4, 22);
  await second.send('POST', '/streams/s', [example(5, 1, 7)]);
  await second.shows(1, 7);
  await second.send('DELETE', '/queries/train');
  await second.shows(1, 7);
}, 60_000);

it('what a job on files has learnt is in the store, for the command, the library and later jobs', async () => {
  const folder = scratchFolder();
  const rows = [0, 1, 2, 3, 4].map((x) => Object.values(example(x, x, 1 + 2 * x + 3 * x * x)));
  writeFileSync(join(folder, 's.csv'), ['timestamp,x,y', ...rows].join('\n'));
  writeFileSync(join(folder, 'train.rq'), trainer('{"degree":2,"gateError":0.1}'));
  writeFileSync(join(folder, 'predict.rq'), 'SELECT (ROUND(qf:predict("m", 10)) AS ?v) {}');
  const trained = await quadrill(folder, 'query train.rq --stream s.csv --store data --verify');
  expect([trained.status, trained.stderr]).toEqual([0, expect.stringContaining('uses a model')]);
  expect((await quadrill(folder, 'sparql predict.rq --store data')).stdout).toMatch(/^v\s+321/);

  const store = join(folder, 'data');
  const weights = await sparql(
    'SELECT ?term ?value { ?m qd:name "m" ; qd:open true ; qd:weight [ qd:term ?term ; qd:value ?value ] } ORDER BY ?term',
    { store },
  );
  expect(weights.rows.map(({ term, value }) => [term.value, Number(value.value)])).toEqual([
    ['x1', expect.closeTo(2, 9)],
    ['x1^2', expect.closeTo(3, 9)],
  ]);

  const ontology = new Parser().parse(readFileSync(new URL('../../ontologies/quadrill.ttl', import.meta.url), 'utf8'));
  const used = await sparql('SELECT DISTINCT ?p { GRAPH <urn:quadrill:models> { ?s ?p ?o FILTER(?p != rdf:type) } }', {
    store,
  });
  expect(ontology.map(({ subject }) => subject.value)).toEqual(
    expect.arrayContaining(used.rows.map(({ p }) => p.value)),
  );

  const reader = 'SELECT (ROUND(qf:predict("m", ?x)) AS ?v) FROM STREAM <r> [NOW] { [] field:x ?x }';
  const answers = [];
  const streams = { r: { from: [example(4, 1, 0), example(5, 1, 0)] } };
  for await (const { rows: solutions } of query(reader, { streams, store, onWarning: () => {} }))
    answers.push(solutions[0].v?.value);
  expect(answers).toEqual([undefined, '6']);
}, 60_000);

it('workers change nothing, even where a model learns from their results', async () => {
  const folder = scratchFolder();
  const rows = Array.from({ length: 300 }, (_, i) => Object.values(example(i, i % 7, (i * i) % 11)));
  writeFileSync(join(folder, 's.csv'), ['timestamp,x,y', ...rows].join('\n'));
  const queries = {
    reader: 'SELECT (qf:predict("m", qf:lag(1, ?x)) AS ?p) FROM STREAM <s> [RANGE 7s] { [] field:x ?x }',
    lagged: 'SELECT ?y (qf:lag(?x, ?y) AS ?before) FROM STREAM <s> [RANGE 3s] { [] field:x ?x ; field:y ?y }',
    trainer: 'SELECT (qf:learn("m", ?y, ?x) AS ?p) FROM STREAM <lagged> [NOW] { [] field:before ?x ; field:y ?y }',
  };
  for (const [name, text] of Object.entries(queries)) writeFileSync(join(folder, `${name}.rq`), text);
  const described = Object.keys(queries).map((name) => [
    name,
    { file: `${name}.rq`, to: name === 'reader' ? ['-'] : [] },
  ]);
  writeFileSync(
    join(folder, 'p.json'),
    JSON.stringify({ streams: { s: { from: 's.csv' } }, queries: Object.fromEntries(described) }),
  );
  const [one, two] = [await quadrill(folder, 'run p.json'), await quadrill(folder, 'run p.json --workers 2')];
  expect(one.stdout.match(/,\d\.\d{6}/g).length).toBeGreaterThan(250);
  expect(two.stdout).toBe(one.stdout);
}, 60_000);
