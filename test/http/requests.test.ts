import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { serving } from './serving.ts';

const text = `SELECT ?id ?v ?before (BOUND(?reason) AS ?rejected)
  FROM STREAM <requests> [NOW] FROM STREAM <changes> [ELEMENTS 1] {
  ?request field:entryText ?text
  OPTIONAL { ?request field:id ?id }
  OPTIONAL { ?request field:rejectReason ?reason }
  OPTIONAL { [] field:v ?v ; field:before ?before }
}`;
const streams = {
  readings: { from: 'http', format: 'json' },
  requests: { from: 'http', clock: 'readings', includeRejects: true, to: 'store' },
};
const queries = {
  changes: {
    text: 'SELECT ?v ?before FROM STREAM <readings> [NOW] { [] field:v ?v BIND(qf:lag("k", ?v) AS ?before) }',
  },
  answers: { text, bare: true, to: ['store', 'out.jsonl'] },
};

it.each([1, 2])('answers pushed requests, bad ones too, across a restart with %i workers', async (workers) => {
  const pipeline = { streams, queries, workers };
  let server = await serving({ pipeline });
  const out = join(server.folder, 'out.jsonl');
  const lines = () => (existsSync(out) ? readFileSync(out, 'utf8').split('\n').slice(0, -1) : []);
  const push = (stream, body) =>
    server.send('POST', `/streams/${stream}`, body, { 'content-type': 'application/json' });
  const ask = async (body) => {
    const { length } = lines();
    const { ok } = await push('requests', body);
    await vi.waitUntil(() => lines().length > length, { timeout: 10_000 });
    return [ok, ...lines().slice(length)];
  };
  expect(await ask('{"id":1}')).toEqual([true, '{"id":1,"v":null,"before":null,"rejected":false}']);
  await push('readings', '[{"time":1467331200,"v":1},{"time":1467331200,"v":2}]');
  expect(await ask('{"id":2}')).toEqual([true, '{"id":2,"v":2,"before":1,"rejected":false}']);
  await server.close();
  server = await serving({ pipeline, folder: server.folder });
  for (const body of ['{"id":3', '[]', ''])
    expect(await ask(body)).toEqual([false, '{"id":null,"v":2,"before":1,"rejected":true}']);
  expect(lines()).toHaveLength(5);
});
