/**
 * A payload, away from all that it was made of, is the pipeline that one process reads.
 *
 * It tests the build, as a package has it: from the source, a user's import of `quadrill` would compile the whole engine.
 */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { payloadOf } from '../../../dist/adapters/flink/submit/payload.js';
import { ship } from '../../../dist/adapters/flink/submit/ship.js';
import { withStaticData } from '../../../dist/adapters/flink/submit/static-data.js';
import { update } from '../../../dist/adapters/index.js';
import { readPipeline } from '../../../dist/adapters/pipeline/pipeline-file.js';
import { project } from '../../pipeline/project.ts';
import { portraitOf } from './portrait.ts';

const PROBE = fileURLToPath(new URL('probe.ts', import.meta.url));
const SETTINGS = { name: 'job', keyGroups: 6, results: 'kafka://127.0.0.1/results' };
const PEM = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';
const RECORDINGS = {
  readings: '{"sensor":"a","time":"2022-05-01T00:10:00Z","level":3}\n',
  notes: '{"@context":"urn:context","@id":"urn:n","says":"hello","time":"2022-05-01T00:10:00Z"}\n',
};
const OWN_FILES = {
  'site/readings.yarrrml': `prefixes: { ex: "urn:ex:" }
mappings:
  reading:
    sources: [[readings.json~jsonpath, "$"]]
    s: urn:reading:$(sensor):$(time)
    po:
      - [a, ex:Reading]
      - [ex:level, $(level), xsd:integer]
      - p: ex:room
        o: { mapping: room, condition: { function: equal, parameters: [[str1, $(sensor)], [str2, $(sensor)]] } }
  room:
    sources: [[../tables/*.csv~csv]]
    s: urn:room:$(room)`,
  'tables/one.csv': 'sensor,room\nb,cellar\n',
  'tables/two.csv': 'sensor,room\na,attic\n',
  'site/data/rooms.ttl': '<urn:room:attic> <urn:ex:lamp> [], <lamp> .',
  'site/rules.n3': '{ ?r a <urn:ex:Reading> } => { ?r <urn:ex:seenBy> <watch> } . <urn:ex:rules> <urn:ex:by> [] .',
  'shared/ontology.ttl': '<urn:ex:Reading> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:ex:Event>, [] .',
  'shared/ca file.pem': PEM,
  'shared/context.json': JSON.stringify({
    '@context': {
      says: 'urn:ex:says',
      time: { '@id': 'urn:ex:time', '@type': 'http://www.w3.org/2001/XMLSchema#dateTime' },
    },
  }),
  'site/functions.ts': `import { readFileSync } from 'node:fs';
    import { defineScalar } from 'quadrill';
    import { factor } from 'factors';
    const offset: number = Number(readFileSync(new URL('../shared/offset.txt', import.meta.url), 'utf8'));
    export default [defineScalar({ name: 'urn:my:scaled', call: (x: number) => factor * x + offset })];`,
  'site/old.cjs': `const { defineScalar } = require('quadrill');
    module.exports = [defineScalar({ name: 'urn:my:one', call: () => 1 })];`,
  'shared/offset.txt': '1',
  // The engine has a package of this name too, which it leaves behind.
  'node_modules/pino/index.js': "exports.factor = require('node:path').basename('/10') * 1;",
  'node_modules/factors/index.js': "exports.factor = require('pino').factor;",
};

const query = (variables, pattern, from = '', stream = 'readings') => ({
  text: `PREFIX ex: <urn:ex:> SELECT ${variables} FROM STREAM <${stream}> [RANGE 1h] ${from} { ${pattern} }`,
  to: 'kafka://127.0.0.1/out',
});

function pipelineIn(folder, web) {
  const from = `kafka://me:\${SECRET}@127.0.0.1/in?ca=../shared/ca%20file.pem`;
  return {
    store: 'store',
    origin: '2022-05-01T00:00:00Z',
    data: 'data/*.ttl',
    functions: ['functions.ts', 'old.cjs'],
    streams: {
      readings: { from, format: 'json', time: 'time', mapping: 'readings.yarrrml', lateness: '2s' },
      notes: { from, format: 'jsonld', time: 'urn:ex:time', contexts: 'urn:context=../shared/context.json' },
    },
    queries: {
      lamps: query('?lamp', '?r ex:room ?room . ?room ex:lamp ?lamp'),
      scaled: query('(<urn:my:scaled>(?level) AS ?v) (<urn:my:one>() AS ?one)', '?r ex:level ?level'),
      libraries: query('(REPLACE(STR(?room), "(t)+", "$1") AS ?v)', '?r ex:room ?room'),
      kernel: query('(qf:htmRawScore(?r, ?level) AS ?v)', '?r ex:level ?level'),
      classes: {
        ...query('?class ?by', '?r a ?class; ex:seenBy ?by'),
        reason: 'rdfs',
        rules: 'rules.n3',
        ontology: [join(folder, 'shared/ontology.ttl'), 'http://www.w3.org/ns/sosa/'],
      },
      stored: query('?limit', '?r ex:room ?room . GRAPH <urn:limits> { ?room ex:limit ?limit }'),
      fetched: query('?floor', '?r ex:room ?room . ?room ex:floor ?floor', `FROM <${web}>`),
      said: query('?what', '?note ex:says ?what', '', 'notes'),
    },
  };
}

async function read(file, warnings = []) {
  const warn = (message) => warnings.push(message);
  return withStaticData(await readPipeline(file, { environment: { SECRET: 'pa55' } }, warn), warn);
}

test('a payload answers as its pipeline does, with the files, the store, the web and the environment gone', async () => {
  const server = createServer((_, response) => response.end('<urn:room:attic> <urn:ex:floor> 3 .')).listen(
    0,
    '127.0.0.1',
  );
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const web = `http://127.0.0.1:${server.address().port}/floors`;
  const [folder, elsewhere] = [project(OWN_FILES), project(RECORDINGS)];
  const file = join(folder, 'site/p.json');
  writeFileSync(file, JSON.stringify(pipelineIn(folder, web), undefined, 1));
  const store = join(folder, 'site/store');
  await update('INSERT DATA { GRAPH <urn:limits> { <urn:room:attic> <urn:ex:limit> 7 } }', { store });
  const original = await portraitOf(await readPipeline(file, { environment: { SECRET: 'pa55' } }, () => {}), elsewhere);
  expect(Object.fromEntries(Object.entries(original.answers).map(([name, { rows }]) => [name, rows]))).toMatchObject({
    lamps: [`<${pathToFileURL(join(folder, 'site/data/lamp'))}>`, expect.stringMatching(/^_:/)],
    scaled: [expect.stringMatching(/31.* .*1/)],
    libraries: ['"urn:room:atic"'],
    kernel: [expect.stringMatching(/\d/)],
    classes: expect.arrayContaining([`<urn:ex:Event> <${pathToFileURL(join(folder, 'site/watch'))}>`]),
    stored: [expect.stringContaining('7')],
    fetched: [expect.stringContaining('3')],
    said: ['"hello"'],
  });
  expect(original.streams[0]).toMatchObject({ tls: { ca: PEM }, sasl: { password: 'pa55' } });

  const warnings = [];
  // By a relative path, as from another working directory.
  await ship(await read(relative('.', file), warnings), SETTINGS, join(folder, 'payload'), PROBE);
  expect(warnings.filter((warning) => warning.includes('is shipped'))).toEqual([
    expect.stringContaining(`the graph <${web}> is shipped as it is now on the web (triples: 1)`),
    expect.stringContaining('the graph <urn:limits> is shipped as it is now in the store (triples: 1)'),
  ]);
  const cwd = join(elsewhere, 'unpacked');
  renameSync(join(folder, 'payload'), cwd);
  rmSync(folder, { recursive: true });
  server.close();

  const { stdout } = await promisify(execFile)(process.execPath, ['engine/worker.js', elsewhere], { cwd, env: {} });
  expect(JSON.parse(stdout)).toEqual({ portrait: original, options: SETTINGS });
});

function small(files, more = {}, from = '') {
  const streams = { readings: { from: 'kafka://127.0.0.1/in', format: 'json' } };
  const pipeline = { streams, queries: { q: query('*', '?s ?p ?o', from) }, ...more };
  return join(project({ ...files, 'p.json': JSON.stringify(pipeline) }), 'p.json');
}

test('a graph that is nowhere is refused, even with a store that might get it later', async () => {
  await expect(read(small({}, { store: 'store' }, 'FROM <urn:later>'))).rejects.toThrow(
    'the graph <urn:later> is empty or was not given, and a job on Flink would never see it',
  );
});

test('a module that needs its own folder is refused at submission', async () => {
  const module = `require('node:fs').readFileSync(require('node:path').join(__dirname, 'p.json'));
    module.exports = process.env.NONE ?? [];`;
  const warnings = [];
  const pipeline = await read(small({ 'f.cjs': module }, { functions: 'f.cjs' }));
  await expect(payloadOf(pipeline, SETTINGS, (message) => warnings.push(message))).rejects.toThrow(
    /f\.cjs: the functions cannot be loaded away from their files/,
  );
  expect(warnings).toEqual([
    expect.stringContaining('f.cjs:1: this names a folder that is not shipped'),
    expect.stringContaining('f.cjs:2: this reads the environment'),
  ]);
});

test('a native module is refused', async () => {
  const files = {
    'f.cjs': "module.exports = [];\nconst later = () => require('./fast.node');\nmodule.later = later;",
    'fast.node': '',
  };
  await expect(payloadOf(await read(small(files, { functions: 'f.cjs' })), SETTINGS, () => {})).rejects.toThrow(
    /f\.cjs:2:\d+: a native module cannot be shipped/,
  );
});
