import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { quadrill, start } from './command.ts';

const ANSWER = `SELECT ?id ?v ?problem FROM STREAM <requests> [NOW] FROM STREAM <readings> [ELEMENTS 1] {
  ?request field:entryText ?text
  OPTIONAL { ?request field:rejectReason ?reason }
  OPTIONAL { ?request field:entryText ?json UNFOLD(?json AS ?key, ?id) FILTER(?key = "id") }
  OPTIONAL { [] field:v ?v }
  BIND(BOUND(?reason) AS ?problem)
}`;
const READINGS = '{"time":1467331200,"v":1}\n{"time":1467331260,"v":2}\n';
const CASES = [
  ['{"id":7}', '{"id":7,"v":2,"problem":false}'],
  ['{"id":7}', '{"id":7,"v":2,"problem":false}'],
  ['{"id":"7","time":"never"}', '{"id":"7","v":2,"problem":false}'],
  ['{"id":123456789012345678901234567890}', '{"id":123456789012345678901234567890,"v":2,"problem":false}'],
  ['{"id":{"a":[1.50]}}', '{"id":{"a":[1.50]},"v":2,"problem":false}'],
  ['{"id":8,"entryText":"x","rejectReason":"y"}', '{"id":8,"v":2,"problem":false}'],
  ['{}', '{"id":null,"v":2,"problem":false}'],
  ...['{"id":9,', '[]', '7', 'null', 'hello'].map((text) => [text, '{"id":null,"v":2,"problem":true}']),
];

function project(readings, requests, query = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const streams = { readings, requests: { clock: 'readings', includeRejects: true, ...requests } };
  const queries = { answers: { text: ANSWER, bare: true, ...query } };
  writeFileSync(join(folder, 'pipeline.json'), JSON.stringify({ streams, queries }));
  writeFileSync(join(folder, 'readings.jsonl'), READINGS);
  writeFileSync(join(folder, 'requests.jsonl'), CASES.map(([text]) => text).join('\n'));
  return folder;
}

it('answers each line of a file in its order, after the last reading, and counts the rejects', async () => {
  const folder = project({ from: 'readings.jsonl' }, { from: 'requests.jsonl' }, { to: 'out.jsonl' });
  const { stderr } = await quadrill(folder, 'run pipeline.json');
  expect(readFileSync(join(folder, 'out.jsonl'), 'utf8')).toBe(CASES.map(([, answer]) => `${answer}\n`).join(''));
  expect(stderr).toMatch(/rejected 5\b/);
});

it('answers a line of standard input that breaks off before the next has come', async () => {
  const running = start(project({ from: 'readings.jsonl' }, { from: '-' }), 'run pipeline.json');
  running.child.stdin.write('{"id":9,\n');
  await running.printed('{"id":null,"v":2,"problem":true}\n');
  running.child.stdin.end(Buffer.from([0xff, 0xfe, 0xfd, 0x0a]));
  expect((await running.outcome).stdout.trim().split('\n')).toHaveLength(2);
});

it('reads the readings while standard input has not brought a request', async () => {
  const text = 'SELECT ?v FROM STREAM <readings> [NOW] { [] field:v ?v }';
  const folder = project({ from: 'readings.jsonl' }, { from: '-', includeRejects: false, format: 'json' }, { text });
  const running = start(folder, 'run pipeline.json');
  await running.printed('{"v":1}\n{"v":2}\n');
  running.child.stdin.end('{"id":1}\n');
  expect((await running.outcome).status).toBe(0);
});

it('--verify says that it cannot check the answers', async () => {
  const folder = project({ from: 'readings.jsonl' }, { from: 'requests.jsonl' });
  const { status, stderr } = await quadrill(folder, 'run pipeline.json --verify');
  expect([status, stderr]).toEqual([0, expect.stringContaining('a stream that another times')]);
});

it.each([
  [{ time: 'at' }, {}, 'so it takes no "time"'],
  [{ clock: 'reading' }, {}, '<reading> is not; there are: <readings>'],
  [{ clock: undefined }, {}, '"includeRejects" needs a "clock"'],
  [{}, { text: 'CONSTRUCT { ?s ?p ?o } FROM STREAM <requests> [NOW] { ?s ?p ?o }' }, '"bare" is for rows'],
])('refuses %j %j', async (requests, query, message) => {
  const folder = project({ from: 'readings.jsonl' }, { from: 'requests.jsonl', ...requests }, query);
  expect((await quadrill(folder, 'run pipeline.json')).stderr).toContain(message);
});
