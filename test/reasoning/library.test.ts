import { join } from 'node:path';
import { expect, it } from 'vitest';
import { query, sparql, why } from '../../adapters/index.ts';
import { alarms, at, plant } from './plant.ts';

function setup(more = {}) {
  const folder = plant(more);
  const path = (name) => join(folder, name);
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const options = { reason: 'owl-rl', ontology: path('plant.ttl'), rules: [path('hot.rq')], onWarning };
  return { path, warnings, options, streams: { s: { from: path('s.trig') } } };
}

it('a run gives only its own reports, and warns of inconsistencies', async () => {
  const { options, streams, warnings } = setup();
  const reports = [];
  for await (const report of query(alarms(), { ...options, streams })) reports.push(report);
  expect(reports.map(({ rows }) => rows[0].x.value)).toEqual(['x:pump']);
  expect(warnings).toEqual([expect.stringContaining('breaks cax-dw')]);
});

it('sparql reasons, and checks its options', async () => {
  const { options, path } = setup();
  expect((await sparql('ASK { ?x a <x:Alarm> }', { ...options, data: [path('now.ttl')] })).boolean).toBe(true);
  await expect(sparql('ASK {}', { reason: 'owl' })).rejects.toThrow('must be one of rdfs, owl-rl, none');
});

it('why proves a triple in a window, with named windows each by itself', async () => {
  const { options, streams } = setup();
  const text = 'SELECT * FROM NAMED WINDOW <x:w> ON <s> [RANGE 10s STEP 5s] { WINDOW <x:w> { ?x a ?c } }';
  const proof = await why('PREFIX p: <x:> p:pump a p:Alarm', { ...options, streams, query: text });
  expect(proof).toMatchObject({ holds: true, window: { start: at(5), end: at(15) } });
  expect(proof.steps.find(({ absent }) => absent?.length > 0).conditions).toEqual(['90 > 80']);
});

it('the tree of a long chain grows with its length, and explains a triple once', async () => {
  const links = Array.from({ length: 1500 }, (_, i) => `<x:${i}> <x:next> <x:${i + 1}> .`).join('\n');
  const rules = `{ ?a a <x:On> . ?a <x:next> ?b } => { ?b a <x:On> } . { ?a a <x:On> } => { ?a a <x:Lit> } .
    { ?a a <x:On>, <x:Lit> } => { ?a a <x:Both> } .`;
  const { path } = setup({ 'chain.ttl': `<x:0> a <x:On> . ${links}`, 'chain.n3': rules });
  const { tree } = await why('<x:1500> a <x:Both>', { data: [path('chain.ttl')], rules: path('chain.n3') });
  const lines = tree.trimEnd().split('\n');
  expect(lines).toHaveLength(2 + 3 + 2 * 1500 + 1);
  expect(lines.filter((line) => line.endsWith('as above'))).toHaveLength(1);
  expect(Math.max(...lines.map((line) => line.replace(/←.*/, '').length))).toBeLessThan(200);
});

it.each([
  ['s.csv', 'time,heat\n2020-01-01T00:00:00Z,90\n'],
  ['s.jsonl', '{"time":"2020-01-01T00:00:00Z","heat":90}\n'],
])('warns of a field that a rule reads and %s lacks, and goes on', async (name, text) => {
  const rules = `@prefix field: <urn:quadrill:field:> .
    { ?x field:haet ?t } => { ?x a <x:Alarm> } .
    { ?x field:heat ?t } => { ?x field:warmth ?t } .
    { ?x field:warmth ?t } => { ?x a <x:Alarm> } .
    { ?x field:unrelated ?t } => { ?x a <x:Other> } .`;
  const { path, warnings, options } = setup({ [name]: text, 'slip.n3': rules });
  const streams = { s: { from: path(name) } };
  const reports = [];
  for await (const report of query(alarms(), { onWarning: options.onWarning, rules: path('slip.n3'), streams }))
    reports.push(report);
  expect(reports).toHaveLength(1);
  expect(warnings).toEqual([expect.stringMatching(/no field "haet" for .*slip\.n3:2\b/)]);
});
