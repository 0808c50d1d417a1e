import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { init } from '../../adapters/cli/init.ts';
import { takeSample } from '../../adapters/init/sample.ts';
import { Job } from '../../adapters/pipeline/job.ts';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { quadrill } from '../cli/command.ts';
import { folderWith } from '../file/reading.ts';
import { contentOf, project } from '../pipeline/project.ts';

/** The rows that the written pipeline reports, without the example namespace. */
async function rowsFor(name, text, flags = {}) {
  const folder = folderWith({ [name]: text });
  await init(join(folder, name), { dir: join(folder, 'out'), quiet: true, ...flags });
  const pipeline = await readPipeline(join(folder, 'out/pipeline.yaml'), {}, () => {});
  const rows = [];
  const queries = pipeline.queries.map((query) => ({ ...query, to: [] }));
  const onReport = (report) => void rows.push(...report.rows.map((row) => row.map((term) => term?.value).join(' ')));
  await new Job({ ...pipeline, queries }, { onWarning: () => {}, onReport }).run(new AbortController().signal);
  return rows.map((row) => row.replace(/https:\/\/example.org\/\w+\//g, ''));
}

const [A, B] = ['2022-05-13T00:00:00Z', '2022-05-13T00:01:00Z'];

test.each([
  ['plain CSV', 'r.csv', `sensor_id,lat,time,t,note\ns,1,${A},1,x\ns,1,${B},3,y\n`, 's t'],
  ['semicolons, decimal commas, a title', 'r.csv', `Export\nTime;Air T\n${A};1,0\n${B};3,0\n`, 'r Air_T'],
  ['date and time apart', 'r.csv', 'Date,Time,t\n13/05/2022,00:00,1\n13/05/2022,00:01,3\n', 'r t'],
  ['a time under another name', 'r.csv', `t,measured\n1,${A}\n3,${B}\n`, 'r t'],
  ['a count under another name', 'r.csv', 't,at\n1,1652400000\n3,1652400060\n', 'r t'],
  ['no header', 'r.csv', `${A},1\n${B},3\n`, 'r column2'],
  ['no header and no time', 'r.txt', '1\n3\n', 'r column1'],
  ['a missing value', 'r.csv', `time,t\n${A},1\n${A},n/a\n${A},Infinity\n${A},\n${B},3\n`, 'r t'],
  ['one value a row', 'r.csv', `time,device,metric,value\n${A},d,co2,1\n${B},d,co2,3\n`, 'd co2'],
  ['units in the header', 'my log.csv', `time,Wind [km/h]\n${A},1\n${B},3\n`, 'my_log Wind_km_h'],
  ['a share in the header', 'r.csv', `time,RH (%)\n${A},1\n${B},3\n`, 'r RH_percent'],
  ['a site', 'r.csv', `time,Site,t\n${A},x,1\n${B},x,3\n`, 'x t'],
  ['seconds from the start', 'r.csv', 'Time (s),t\n0.00,1\n0.02,3\n', 'r t'],
  ['milliseconds from the start', 'r.csv', 't,millis\n1,20\n3,40\n', 'r t'],
  ['text that changes from row to row', 'r.csv', `time,mood,t\n${A},x,1\n${B},x,3\n`, 'r t'],
  ['JSON Lines', 'r.jsonl', `{"ts":"${A}","id":"s","t":1}\n{"ts":"${B}","id":"s","t":3}\n`, 's t'],
  ['a wrapped list', 'r.json', `{"device":"s","data":[{"ts":1652400000,"t":1},{"ts":1652400060,"t":3}]}`, 's data.t'],
  [
    'a wrapped list with its time under another name',
    'r.json',
    `{"made":"${B}","data":[{"seen":"${A}","device":"s","t":1},{"seen":"${B}","device":"s","t":3}]}`,
    's data.t',
  ],
  [
    'a wrapped list with date and time apart',
    'r.json',
    '{"data":[{"day":"2022-05-13","hour":"00:00","t":1},{"day":"2022-05-13","hour":"00:01","t":3}]}',
    'r data.t',
  ],
  ['nested JSON', 'r.json', JSON.stringify([A, B].map((at, i) => ({ m: { at }, air: [{ t: 1 + 2 * i }] }))), 'r air.t'],
])('%s', async (_, name, text, group) => {
  const [row, ...others] = await rowsFor(name, text);
  expect([row.replaceAll('.0', ''), others]).toEqual([`${group} 2 1 2 3`, []]);
});

test.each([
  [`{"made":"${B}","data":[{"seen":"${A}","t":1}]}`, '$.data[*].seen'],
  [`{"made":"${B}","data":[{"seen":"${A}","t":1}]}\n`.repeat(2), '$.made'],
  [`{"data":[{"seen":"${A}","t":1}]}\n`.repeat(2), '$.data[*].seen'],
  [`{"seen":["${A}","${B}"],"t":[1,3]}`, undefined],
])('the time of %j is %s', async (text, time) => {
  const { settings } = await takeSample(join(folderWith({ 'r.json': text }), 'r.json'), {});
  expect(settings.time).toBe(time);
});

const AWKWARD = ['a"b', 'x> . <y', 'b\\n{c}', "it's", 'two\nlines', '$' + '{HOME}', '# ü/%', '..', '$.a', '*'];

test.each(['csv', 'jsonl'])('awkward names in %s each give their own observations', async (extension) => {
  const time = 'at: $' + '{NOPE} #';
  const record = { [time]: A, ...Object.fromEntries(AWKWARD.map((name, i) => [name, i])) };
  const line = (cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join();
  const csv = `${line(Object.keys(record))}\n${line(Object.values(record))}\n`;
  const rows = await rowsFor(`a: [b] #"$${'{X}'}>.${extension}`, extension === 'csv' ? csv : JSON.stringify(record));
  expect(rows.map((row) => Number(row.split(' ').at(-1))).sort()).toEqual(AWKWARD.map((_, i) => i));
});

test('columns with any name are the sensor and the property if they tell the rows of an instant apart', async () => {
  const rows = [A, B].flatMap((time) => ['x,p,1', 'x,q,2', 'y,p,3', 'y,q,4'].map((row) => `${time},ok,${row}\n`));
  const found = await rowsFor('r.csv', `time,Zustand,Ort,Art,Wert\n${rows.join('')}`);
  expect(found.map((row) => row.split(' ', 4).join(' '))).toEqual(['x p 2 1', 'x q 2 2', 'y p 2 3', 'y q 2 4']);
});

/** What `init` writes for sensors that report at these seconds, each 7 s after the one before. */
async function liveFor(seconds, sensors, flags = {}) {
  const rows = seconds.flatMap((second) => sensors.map((id, i) => `${1652400000 + second + 7 * i},${id},1\n`));
  const folder = folderWith({ 'r.csv': `time,sensor,t\n${rows.join('')}` });
  await init(join(folder, 'r.csv'), { dir: folder, quiet: true, ...flags });
  const { streams, queries } = await readPipeline(join(folder, 'live.yaml'), {}, () => {});
  return { ...streams[0], retention: queries[0].retention, range: /RANGE (\w+)]/.exec(queries[0].query.text)[1] };
}

test('the replay gives a window a second for ever, and keeps an hour of them', async () => {
  const live = await liveFor([0, 600, 1200], ['a', 'b', 'c']);
  expect(live).toMatchObject({ range: '1h', speed: 3600, loop: Infinity, retention: 3600 * 3_600_000 });
});

test('the replay hurries over a recording that is mostly gaps', async () => {
  // Two minutes of twenty have rows.
  expect(await liveFor([0, 10, 20, 1140, 1150], ['a'])).toMatchObject({ range: '1m', speed: 600 });
});

test('a file that grows is followed, and is not idle between its usual rows', async () => {
  const { follow, idle, speed } = await liveFor([0, 60, 120], ['a'], { follow: true });
  expect([follow, idle, speed]).toEqual([true, 180_000, undefined]);
});

test('a guessed encoding is written down, so that a run does not warn of it', async () => {
  const folder = project({});
  writeFileSync(join(folder, 'r.csv'), `time,T °C\n${A},1\n`, 'latin1');
  expect((await quadrill(folder, 'init r.csv')).stderr).toContain('Windows-1252');
  const { stdout, stderr } = await quadrill(folder, 'run pipeline.yaml');
  expect([stdout, stderr]).toEqual([expect.stringContaining('/T_°C,1,'), expect.not.stringContaining('warning')]);
});

test('words among numbers and a sensor in two spellings are warned of', async () => {
  const folder = project({ 'r.csv': `time,sensor,t\n${A},north,1\n${B},North,n/a\n` });
  expect((await quadrill(folder, 'init r.csv')).stderr.split('\n').slice(0, 2)).toEqual([
    'warning: r.csv: "sensor" has both "north" and "North", which count as two',
    'warning: r.csv: "t" is no number in 1 of 2 values, such as "n/a"; the query leaves those out',
  ]);
});

test('records with no number are counted by value', async () => {
  expect(await rowsFor('r.csv', `time,door\n${A},open\n${B},open\n`)).toEqual(['r door open 2']);
});

test('RDF gets no mapping, and a query on what it holds', async () => {
  const trig = (content) => `@prefix : <x:> . @prefix sosa: <http://www.w3.org/ns/sosa/> .
    :e <http://www.w3.org/ns/prov#generatedAtTime> "${A}" . :e { ${content} }`;
  expect(await rowsFor('r.trig', trig(':a :p 1, 2'))).toEqual(['x:p 2 1 2']);
  const observation = ':o sosa:madeBySensor :s ; sosa:observedProperty :p ; sosa:hasSimpleResult 5';
  expect(await rowsFor('r.trig', trig(observation))).toEqual(['x:s x:p 1 5 5 5']);
});

test('ambiguous dates are not guessed at, and the option that settles them is kept', async () => {
  const text = 'when,t\n03/04/2022 00:00,1\n';
  await expect(rowsFor('r.csv', text)).rejects.toThrow('--date-order');
  expect(await rowsFor('r.csv', text, { dateOrder: ['day-first'] })).toEqual(['r t 1 1 1 1']);
});

test.each(['', 'time,t\n', 'Dear reader\nthis is prose\n'])('%j gives an error and no file', async (text) => {
  const folder = folderWith({ 'r.csv': text });
  await expect(init(join(folder, 'r.csv'), { dir: folder })).rejects.toThrow('r.csv');
  expect(existsSync(join(folder, 'pipeline.yaml'))).toBe(false);
});

test('nothing is overwritten without --force, and nothing through a link with it', async () => {
  const folder = project({ 'mine.rq': 'mine' });
  symlinkSync('mine.rq', join(folder, 'query.rq'));
  const refused = await quadrill(folder, 'init readings.csv');
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('would overwrite query.rq')]);
  expect(existsSync(join(folder, 'pipeline.yaml'))).toBe(false);
  expect((await quadrill(folder, 'init readings.csv --force')).status).toBe(0);
  expect(contentOf(folder, 'mine.rq')).toBe('mine');
  expect((await quadrill(folder, 'run pipeline.yaml')).stdout).toContain('property/level,1,2,2,2');
});
