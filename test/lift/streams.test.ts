import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileSource } from '../../adapters/file/source.ts';
import { loadMapping } from '../../adapters/lift/load.ts';
import { Engine } from '../../engine/runtime/engine.ts';
import { quadrill } from '../cli/command.ts';
import { lineOf } from '../engine/running.ts';
import { project } from '../pipeline/project.ts';
import { sampling } from '../verify/cases.ts';

const SENSORS = 'id,room\na,lab\nb,hall\nb,lab\n';
const enriched = (reading, sensor) => `prefixes: { e: "http://e/" }
mappings:
  reading:
    sources: [[readings.csv~csv]]
    ${reading}
    po:
      - { p: e:level, o: { function: 'qf:scale($(level), 10)' } }
      - { p: e:level, o: $(level), datatype: xsd:integer, condition: { function: 'equal($(sensor), "a")' } }
      - p: e:by
        o: { mapping: sensor, condition: { function: equal, parameters: [[str1, $(sensor)], [str2, $(id)]] } }
  sensor:
    sources: [[sensors.csv~csv]]
    ${sensor}
    po: [[e:room, $(room)], [e:level, "10", xsd:integer]]`;
const TIMED = 's: e:r/$(sensor)/$(timestamp)';

test('a stream is enriched from a table, and Oxigraph agrees', async () => {
  const folder = project({
    'm.yml': enriched(TIMED, 's: e:s/$(id)'),
    'sensors.csv': SENSORS,
    'q.rq': `PREFIX e: <http://e/> SELECT ?room (SUM(?level) AS ?sum) FROM STREAM <readings> [RANGE 1d]
      WHERE { [] e:level ?level ; e:by/e:room ?room } GROUP BY ?room ORDER BY ?room`,
  });
  const { status, stdout } = await quadrill(folder, 'query q.rq --stream readings.csv --mapping m.yml --verify');
  // Sensor a gives 1, 4 and 8 both as they are and scaled; b gives 2 scaled, in both of its rooms.
  expect(stdout.match(/\w+,\d+$/gm)).toEqual(['hall,20', 'lab,163']);
  expect(status).toBe(0);
});

test('the example in the docs runs', async () => {
  const [, mapping] = /```yaml \S+\n(.*?)```/s.exec(readFileSync('docs/mappings.md', 'utf8'));
  const folder = project({
    'm.yml': mapping,
    'sensors.csv': SENSORS,
    'q.rq': `SELECT (SUM(?level) AS ?sum) FROM STREAM <readings> [RANGE 1d]
      WHERE { [] a sosa:Observation ; sosa:hasSimpleResult ?level ; sosa:madeBySensor/<https://example.org/room> "lab" }`,
  });
  expect((await quadrill(folder, 'query q.rq --stream readings.csv --mapping m.yml')).stdout).toMatch(/Z,1\.5\s*$/);
});

const QUERIES = [
  'SELECT * FROM STREAM <s> [RANGE 2s STEP 1s] { ?r e:level ?level ; e:by ?by }',
  'SELECT ?room (SUM(?level) AS ?sum) FROM STREAM <s> [RANGE 2s] { [] e:level ?level ; e:by [ e:room ?room ] } GROUP BY ?room',
  'SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 3s STEP 1s] { ?x e:level 10 }',
  'SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 3s] { ?x e:by ?by . ?y e:by ?by }',
];

test.each([
  [TIMED, 's: e:s/$(id)', true],
  ['', '', true],
  ['s: $(sensor)~blank', 's: $(id)~blank', false],
  ['s: e:s/$(sensor)', 's: e:s/$(id)', false],
  [`s: { function: 'grel:toUpperCase("urn:$(sensor)")' }`, '', false],
])('functions and tables give the same answers on both paths, with "%s" and "%s"', async (reading, sensor, fuses) => {
  const directory = project({ 'm.yml': enriched(reading, sensor), 'sensors.csv': SENSORS });
  const mapping = await loadMapping(join(directory, 'm.yml'));
  const engineFor = (query, tune, lines) => {
    const engine = new Engine({ tune });
    engine.addStream({ name: 's', source: fileSource(['readings.csv'], { directory }), mapping });
    const write = (report) =>
      void lines.push(
        lineOf(report)
          .split(/: | \| /)
          .sort()
          .join(),
      );
    engine.addQuery({ name: 'q', text: `PREFIX e: <http://e/> ${query}` }).to({ write });
    return engine;
  };
  expect(/fused scan|fused:? .*fields/i.test(await engineFor(QUERIES[0], true, []).explain())).toBe(fuses);
  const one = fc.constantFrom;
  const row = fc.tuple(one('a', 'b', 'c', ''), fc.nat(4), one('0', '1', '10', '', 'x'));
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), one(...QUERIES), async (rows, query) => {
      const text = rows.map(([id, second, level]) => `${id},2022-05-01T00:00:0${second}Z,${level}\n`).join('');
      writeFileSync(join(directory, 'readings.csv'), `sensor,timestamp,level\n${text}`);
      const [tuned, general] = [[], []];
      await engineFor(query, true, tuned).run();
      await engineFor(query, false, general).run();
      expect(tuned).toEqual(general);
    }),
    sampling(30),
  );
});
