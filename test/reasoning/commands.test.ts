import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { quadrill } from '../cli/command.ts';
import { alarms, at, elements, FLAGS, KEYS, plant } from './plant.ts';

const QUERY = `alarms.rq --stream s.trig ${FLAGS}`;
const ALARM = `windowStart,windowEnd,x\n${at(10)},${at(20)},x:pump\n`;
const plain = (text) => text.replaceAll('\r', '');
const read = (folder, name) => plain(readFileSync(join(folder, name), 'utf8'));
const pipeline = (queries, more = {}) => ({ ...KEYS, streams: { s: { from: 's.trig' } }, queries, ...more });

describe('the options', () => {
  it.each(['', '--workers 2', '--no-tune'])('make a query reason %s', async (more) => {
    const { status, stdout } = await quadrill(plant(), `query ${QUERY} ${more}`);
    expect([status, plain(stdout)]).toEqual([0, ALARM]);
  });

  it('reach explain, sparql and the WHERE of an update', async () => {
    const folder = plant({ 'mark.ru': 'INSERT { ?x <x:marked> true } WHERE { ?x a <x:Alarm> }' });
    expect((await quadrill(folder, `explain ${QUERY}`)).stdout).toMatch(/rules for \?x a :Alarm: .*cax-sco/);
    expect(plain((await quadrill(folder, `sparql once.rq --data now.ttl ${FLAGS}`)).stdout)).toBe('x\nx:pump\n');
    expect((await quadrill(folder, `sparql mark.ru --data now.ttl ${FLAGS}`)).stdout).toContain('<x:pump> <x:marked>');
  });

  it('warn of a pattern under GRAPH that a rule could add to, and of no other', async () => {
    const folder = plant({ 'g.rq': 'SELECT * { GRAPH ?g { ?x a <x:Alarm> ; <x:heat> ?h ; ?p ?o } }' });
    const { stderr } = await quadrill(folder, `sparql g.rq --graph x:g=now.ttl ${FLAGS}`);
    expect(stderr.match(/under GRAPH, ".*?"/g)).toEqual(['under GRAPH, "?x a <x:Alarm>"']);
  });

  it("of a query replace the pipeline's, as flags do", async () => {
    const query = (name, own) => ({ file: 'alarms.rq', to: `${name}.csv`, ...own });
    const queries = { a: query('a'), b: query('b', { reason: 'none' }), c: query('c', { rules: 'all.n3' }) };
    const folder = plant({ 'p.json': pipeline(queries), 'all.n3': '{ ?x <x:heat> 20 } => { ?x a <x:Hot> } .' });
    const counts = () => ['a', 'b', 'c'].map((name) => read(folder, `${name}.csv`).split('\n')[1].slice(0, 24));
    await quadrill(folder, 'run p.json');
    expect(counts()).toEqual([at(10), '', at(0)]);
    await quadrill(folder, 'run p.json --rules all.n3');
    expect(counts()).toEqual([at(0), '', at(0)]);
  });

  it.each([
    ['--reason owl', 'rdfs, owl-rl, none'],
    ['--rules lost.n3', 'lost.n3: cannot read the rules'],
    ['--derive-limit 0', '--derive-limit must be a whole number'],
    ['--rejects hot.rq', 'is also an input'],
  ])('refuse %s', async (words, message) => {
    const outcome = await quadrill(plant(), `query ${QUERY} ${words}`);
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it('stop endless rules at --derive-limit', async () => {
    const folder = plant({ 'up.rq': 'CONSTRUCT { ?x <x:heat> ?u } { ?x <x:heat> ?t BIND (?t + 1 AS ?u) }' });
    const { stderr } = await quadrill(folder, `query ${QUERY} --rules up.rq --derive-limit 50`);
    expect(stderr).toContain('at the limit of 50 triples');
  });

  it('make a finished job start over when its ontology changes', async () => {
    const folder = plant({ 'p.json': pipeline({ a: { file: 'alarms.rq', to: ['store', 'a.csv'] } }, { store: 'db' }) });
    await quadrill(folder, 'run p.json');
    await quadrill(folder, 'run p.json');
    expect(read(folder, 'a.csv')).toBe(ALARM);
    plant({ 'plant.ttl': '<x:Muted> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <x:Alarm> .' }, folder);
    await quadrill(folder, 'run p.json');
    expect(read(folder, 'a.csv')).toBe(ALARM.replace('pump', 'fan'));
  });

  it.each([
    alarms('RANGE 10s STEP 5s'),
    alarms('ELEMENTS 2 STEP 1'),
    'SELECT * FROM NAMED WINDOW <x:w> ON <s> [RANGE 20s STEP 5s] { ?x a ?c WINDOW <x:w> { ?x a <x:Alarm> } }',
    'SELECT * FROM NAMED STREAM <s> [RANGE 20s STEP 5s] { GRAPH <s> { ?x a ?c } }',
  ])('are verified: %s', async (text) => {
    const { status, stderr } = await quadrill(plant({ 'alarms.rq': text }), `query ${QUERY} --verify`);
    expect(stderr).toMatch(/verify alarms: [1-9]\d* windows checked by Oxigraph, 0 by the reference alone, 0 not/);
    expect(status).toBe(0);
  });

  it('are not verified under GRAPH, which is said', async () => {
    const text = 'SELECT * FROM NAMED WINDOW <x:w> ON <s> [RANGE 20s] { WINDOW <x:w> { GRAPH ?g { ?x a ?c } } }';
    const { stderr } = await quadrill(plant({ 'alarms.rq': text }), `query ${QUERY} --verify`);
    expect(stderr).toContain('it reasons under GRAPH');
  });
});

describe('inconsistencies', () => {
  it('are warnings, unless they are turned off', async () => {
    const folder = plant();
    const warning = `warning: alarms: inconsistency in the window ${at(20)} to ${at(30)}: <x:pump> breaks cax-dw`;
    expect((await quadrill(folder, `query ${QUERY}`)).stderr).toContain(warning);
    expect((await quadrill(folder, `query ${QUERY} --no-inconsistencies`)).stderr).not.toContain('inconsisten');
  });

  it('give a bounded number of warnings', async () => {
    const many = Array.from({ length: 25 }, (_, i) => [i, `:m${i} a :Pump, :Fan`]);
    const { stderr } = await quadrill(plant({ 's.trig': elements(...many) }), `query ${QUERY}`);
    expect(stderr.match(/breaks cax-dw/g)).toHaveLength(10);
    expect(stderr).toContain('15 more inconsistencies');
  });

  it('are a stream that has sinks, is stored and can be read', async () => {
    const queries = {
      a: { file: 'alarms.rq', inconsistencies: ['store', 'bad.csv'] },
      b: { text: 'SELECT ?x FROM STREAM <a-inconsistencies> [NOW] { [] field:subject ?x }', reason: 'none', to: '-' },
    };
    const folder = plant({ 'p.json': pipeline(queries, { store: 'db' }) });
    expect((await quadrill(folder, 'run p.json')).stdout).toContain(',x:pump');
    expect(read(folder, 'bad.csv')).toContain(`rule,subject,premises\n${at(20)},${at(30)},cax-dw,x:pump,`);
    expect((await quadrill(folder, 'sparql - --store db', 'SELECT ?r { [] field:rule ?r }')).stdout).toContain(
      'cax-dw',
    );
  });

  it('are listed by check, which then fails', async () => {
    const folder = plant();
    await quadrill(folder, 'load s.trig --store db');
    expect(await quadrill(folder, 'check --store db --ontology plant.ttl')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('cax-dw,x:pump,'),
      stderr: '1 inconsistency\n',
    });
    expect(await quadrill(folder, 'check now.ttl --ontology plant.ttl')).toMatchObject({ status: 0 });
  });
});

describe('why', () => {
  const why = (folder, words, triple = ':pump\ta\t:Alarm') => quadrill(folder, `why ${triple} ${words}`);
  const tree = (leaf) => `
:pump a :Alarm  ← rule cax-sco (owl-rl.n3)
├─ :Hot rdfs:subClassOf :Alarm  ← ontology
└─ :pump a :Hot  ← rule hot.rq:2
   ├─ :pump :heat 90  ← ${leaf}
   ├─ true: 90 > 80
   └─ no match: { :pump a :Muted . }
`;
  const shown = ({ stdout }) => stdout.replace(/(owl-rl\.n3):\d+/, '$1');
  const IN_WINDOW = `:pump a :Alarm holds in the window ${at(10)} to ${at(20)}\n${tree(`element <x:e12> at ${at(12)}`)}`;

  it('proves a triple from files, with their prefixes', async () => {
    expect(shown(await why(plant(), `--data now.ttl ${FLAGS}`))).toBe(`:pump a :Alarm holds\n${tree('static data')}`);
  });

  it('names stored elements with their times', async () => {
    const folder = plant();
    await quadrill(folder, 'load s.trig --store db');
    const { steps } = JSON.parse((await why(folder, `--store db ${FLAGS} --format json`, '?x\ta\t:Alarm')).stdout);
    expect(steps.find(({ by }) => by === 'element')).toMatchObject({ element: '<x:e12>', time: at(12) });
    expect(steps.at(-1).triple[0]).toBe('<x:pump>');
  });

  it('finds the first window in which it holds, or looks at the one of a time', async () => {
    const folder = plant();
    expect(shown(await why(folder, QUERY))).toBe(IN_WINDOW);
    expect(shown(await why(folder, `${QUERY} --at ${at(20)}`))).toBe(IN_WINDOW);
    expect((await why(folder, `${QUERY} --at ${at(21)}`)).stdout).toBe(
      `:pump a :Alarm does not hold in the window ${at(20)} to ${at(30)}\n`,
    );
    expect((await why(folder, `${QUERY} --at ${at(35)}`)).stdout).toContain('no window with an element');
    expect((await why(folder, QUERY, ':fan\ta\t:Alarm')).stdout).toContain('looked for in all 4 windows');
  });

  it("takes a pipeline's query, also one that reads another, and writes nothing", async () => {
    const copy = { text: 'CONSTRUCT { ?s ?p ?o } FROM STREAM <s> [NOW] { ?s ?p ?o }', reason: 'none' };
    const queries = { copy, a: { text: alarms().replace('<s>', '<copy>'), to: 'a.csv' } };
    const folder = plant({ 'p.json': pipeline(queries, { store: 'db' }) });
    expect((await why(folder, 'p.json')).stderr).toContain('name one of the queries: copy, a');
    expect((await why(folder, 'p.json --query a')).stdout).toContain(`holds in the window ${at(10)} to ${at(20)}`);
    expect(['db', 'a.csv'].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });

  it('reads a live stream of a pipeline from the store', async () => {
    const live = (to) => pipeline({ a: { file: 'alarms.rq' } }, { store: 'db', streams: { s: { from: 'http', to } } });
    const filling = { store: 'db', streams: { s: { from: 's.trig', to: 'store' } } };
    const folder = plant({ 'fill.json': filling, 'p.json': live('store'), 'lost.json': live([]) });
    await quadrill(folder, 'run fill.json');
    expect(shown(await why(folder, 'p.json'))).toBe(IN_WINDOW);
    expect((await why(folder, 'lost.json')).stderr).toContain('<s> is not stored');
  });

  it.each([
    [':pump\ta', '', 'write one triple'],
    [':pump\ta\t:A,:B', '', 'write one triple'],
    ['no:pump\ta\t:A', '', 'no:'],
    [':pump\ta\t:A', '--at 2022-01-01', '--at needs a query'],
  ])('refuses %s %s', async (triple, words, message) => {
    const outcome = await why(plant(), `--data now.ttl ${words}`, triple);
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

it("why shows N3's arithmetic as it was worked out, and does not warn of what only rules give", async () => {
  const folder = plant({
    'r.csv': `time,heat\n${at(1)},35\n`,
    'f.n3': `@prefix : <x:> . @prefix math: <http://www.w3.org/2000/10/swap/math#> .
      { ?x <urn:quadrill:field:heat> ?t . ?t math:greaterThan "30" . (?t 2) math:product ?d .
        [] <http://www.w3.org/2000/10/swap/log#notIncludes> { ?x :limit ?l . ?l math:greaterThan ?t } }
      => { ?x a :Alarm ; :double ?d } .`,
  });
  const words = 'why ?x\ta\t:Alarm alarms.rq --stream r.csv --rules f.n3';
  const { stdout, stderr } = await quadrill(folder, words);
  expect(stderr).toBe('');
  expect(stdout.match(/true: .*|FILTER .*/g)).toEqual([
    'true: 35 > xsd:integer(STR("30"))',
    'true: (35 * 2) = 70',
    'FILTER (?l > 35) }',
  ]);
});
