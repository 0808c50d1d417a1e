import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder, serving } from './serving.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const CSV = 'time,sensor,level\n2022-05-01 02:00:00,a,7\nsoon,b,8\n';
const yarrrml = (source, subject, object) =>
  `mappings:\n  m:\n    sources: [${source}]\n    s: urn:s:$(${subject})\n    po: [[urn:level, $(${object})]]\n`;
const joining = (table) => `mappings:
  m:
    sources: [[in.csv~csv]]
    s: urn:s:$(sensor)
    po:
      - p: urn:in
        o: { mapping: room, condition: { function: equal, parameters: [[str1, $(sensor)], [str2, $(id)]] } }
  room:
    sources: [[${table}~csv]]
    s: urn:room:$(room)
`;

async function lifting(settings = {}) {
  const server = await serving(settings);
  const lift = async (body, headers = {}) => {
    const response = await server.send('POST', '/lift', body, headers);
    return { status: response.status, ...(await response.json()) };
  };
  return { ...server, lift };
}

it('lifts CSV, JSON and XML with their event times, and keeps nothing', async () => {
  const { lift, send } = await lifting();
  const plain = await lift({ sample: CSV, zone: 'Europe/Berlin' });
  expect(plain).toMatchObject({ format: 'csv', accepted: 1, rejected: 1, truncated: false, warnings: [] });
  expect(plain.rejects).toMatchObject([{ line: 3, text: 'soon,b,8' }]);
  expect(plain.elements[0].time).toBe('2022-05-01T00:00:00.000Z');
  expect(plain.elements[0].triples).toContainEqual(['_:b1', '<urn:quadrill:field:level>', `"7"^^<${XSD}integer>`]);
  for (const [sample, source] of [
    ['time,sensor,level\n2022-05-01T00:00:00Z,a,7', '[in.csv~csv]'],
    ['{\n"time": 1651363200,\n"sensor": "a", "level": "7"}', '[in.json~jsonpath, $]'],
    ['<r><time>2022-05-01T00:00:00Z</time><sensor>a</sensor><level>7</level></r>', '[in.xml~xpath, /r]'],
  ]) {
    expect((await lift({ sample, mapping: yarrrml(source, 'sensor', 'level') })).elements).toEqual([
      { time: '2022-05-01T00:00:00.000Z', triples: [['<urn:s:a>', '<urn:level>', '"7"']] },
    ]);
  }
  expect(await (await send('GET', '/streams')).json()).toEqual({ streams: [] });
  expect(await (await send('GET', '/store', undefined, { accept: 'application/n-quads' })).text()).toBe('');
  const many = await lift({ sample: `time,level\n${'2022-05-01T00:00:00Z,7\n'.repeat(150)}` });
  expect([many.accepted, many.elements.length, many.truncated]).toEqual([150, 100, true]);
});

it('places what is wrong, and names no path of the server', async () => {
  const { lift, folder } = await lifting();
  const broken = await lift({ sample: CSV, mapping: '@prefix rml: <http://w3id.org/rml/> .\n<#m> rlm:x 1 .' });
  expect(broken).toMatchObject({ status: 400, line: 2, column: 6 });
  const misspelt = await lift({ sample: CSV, mapping: yarrrml('[in.csv~csv]', 'sensor', 'levle') });
  expect(misspelt).toMatchObject({ accepted: 0, warnings: [{ reason: 'no record has a value of "levle"', line: 5 }] });
  expect(misspelt.warnings[0].column).toBeUndefined();
  expect(JSON.stringify([broken, misspelt])).not.toContain(folder);
  for (const [body, words] of [
    [{}, '"sample" must be'],
    [{ sample: CSV, contexts: ['urn:x'] }, 'unknown key "contexts"'],
    [{ sample: CSV, mapping: 7 }, '"mapping" must be'],
    [{ sample: CSV, zone: 'Nowhere/Town' }, 'Nowhere/Town'],
    [{ sample: '<urn:a> <urn:b> <urn:c> .' }, 'is RDF'],
  ])
    expect(await lift(body)).toMatchObject({ status: 400, detail: expect.stringContaining(words) });
  expect((await lift({ sample: 'x'.repeat(1 << 20) })).status).toBe(413);
});

it('suggests a mapping that lifts the sample, and the time that it needs', async () => {
  const { lift } = await lifting();
  const sample = 'seen,sensor,level\n2022-05-01T00:00:00Z,a,7.5';
  const { suggestion } = await lift({ sample, suggest: true });
  const { elements } = await lift({ sample, ...suggestion });
  expect(elements[0].time).toBe('2022-05-01T00:00:00.000Z');
  expect(elements[0].triples.map((triple) => triple[2])).toContain(`"7.5"^^<${XSD}decimal>`);
  expect((await lift({ sample: '{"level": 7}', suggest: true })).suggestion.time).toBe('arrival');
});

it('reads a table only where it is allowed, and for a write token', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'open'));
  for (const file of ['open/rooms.csv', 'rooms.csv']) writeFileSync(join(folder, file), 'id,room\na,hall\n');
  const [reader, writer] = ['r'.repeat(24), 'w'.repeat(24)];
  const { lift } = await lifting({
    folder,
    allow: [join(folder, 'open')],
    readTokens: [reader],
    writeTokens: [writer],
  });
  const joined = (table, token) => lift({ sample: CSV, mapping: joining(table) }, { authorization: `Bearer ${token}` });
  expect((await lift({ sample: CSV })).status).toBe(401);
  expect((await joined('open/rooms.csv', writer)).elements[0].triples).toEqual([
    ['<urn:s:a>', '<urn:in>', '<urn:room:hall>'],
  ]);
  expect(await joined('open/rooms.csv', reader)).toMatchObject({ status: 403, detail: expect.stringMatching(/token/) });
  for (const table of ['rooms.csv', 'open/../rooms.csv', 'absent.csv'])
    expect((await joined(table, writer)).status).toBe(403);
});

it('ends a mapping that gives too much, and answers others meanwhile', async () => {
  const { lift, send } = await lifting({ queryTime: 1500 });
  const sample = JSON.stringify({ time: 1651363200, n: Array.from({ length: 3000 }, (_, i) => i) });
  const mapping = yarrrml('[in.json~jsonpath, $]', 'n[*]', 'n[*]').replace(
    /\[\[urn:level.*/,
    '[["urn:p:$(n[*])", "$(n[*])"]]',
  );
  const runaway = lift({ sample, mapping });
  expect(await Promise.race([runaway, send('GET', '/health').then(() => 'health')])).toBe('health');
  expect((await runaway).status).toBe(503);
  expect((await lift({ sample: CSV })).accepted).toBe(1);
}, 30_000);

it.each(['time,v\n45365.25,1\n', '{"time": 45365.25, "v": 1}'])(
  "warns of a spreadsheet's day numbers in %j",
  async (sample) => {
    const { lift } = await lifting();
    expect((await lift({ sample })).warnings).toMatchObject([
      { reason: expect.stringMatching(/day number.*timeUnit/) },
    ]);
    const told = await lift({ sample, timeUnit: 'days' });
    expect([told.warnings, told.elements[0].time]).toEqual([[], '2024-03-14T06:00:00.000Z']);
  },
);

it('suggests the time and the sensor in the items of a wrapped list', async () => {
  const { lift } = await lifting();
  const data = ['a', 'b'].map((device) => ({ seen: '2022-05-13T00:00:00Z', device, t: 1 }));
  const { suggestion } = await lift({ sample: JSON.stringify({ data }), suggest: true });
  expect(suggestion.time).toBe('$.data[*].seen');
  expect(suggestion.mapping).toContain('sensor/{$.data[*].device}');
});
