import { readFileSync } from 'node:fs';
import { Parser } from 'n3';
import { expect, test } from 'vitest';
import { describeReport, elementsOf } from '../../engine/runtime/query/result-elements.ts';
import { literal } from '../../engine/terms/literal.ts';
import { iri, string } from '../../engine/terms/term.ts';
import { linesOf, shorten } from './records.ts';

const mean = literal('21.50', 'http://www.w3.org/2001/XMLSchema#decimal');
const window = { query: 'hourly', iri: 'http://e/r', start: 0, end: 3_600_000, time: 3_599_999 };
const rows = [
  [iri('http://e/s'), mean],
  [string('7'), undefined],
];
const table = { ...window, form: 'select', variables: ['sensor', 'mean'], rows, triples: [] };

test('each row is an element with a triple for each bound variable, and keeps its terms', () => {
  const elements = elementsOf(table).map(({ name, time, triples }) => [
    shorten(name),
    time,
    linesOf(triples.map((triple) => triple.slice(1))),
  ]);
  expect(elements).toEqual([
    [':r/0', 3_599_999, ['field:mean "21.50"^^xsd:decimal', 'field:sensor :s']],
    [':r/1', 3_599_999, ['field:sensor "7"']],
  ]);
});

test("a row's node is its own, and the same each time", () => {
  const nodesOf = (report) => elementsOf(report).flatMap(({ triples }) => triples.map(([node]) => shorten(node)));
  expect(nodesOf(table)).toEqual(nodesOf({ ...table }));
  expect(new Set([...nodesOf(table), ...nodesOf({ ...table, iri: 'http://e/other' })]).size).toBe(4);
});

test('a graph is one element, named as its report is', () => {
  const triples = [[iri('http://e/s'), iri('http://e/p'), mean]];
  const elements = elementsOf({ ...window, form: 'graph', variables: [], rows: [], triples });
  expect(elements.map((element) => [shorten(element.name), element.time, element.triples])).toEqual([
    [':r', 3_599_999, triples],
  ]);
});

test('a report is described by its query, its window and its rows', () => {
  expect(
    linesOf(describeReport(table)).map((line) => line.replace(/<urn:quadrill:vocabulary:(\w+)>/, 'qd:$1')),
  ).toEqual([
    ':r qd:query "hourly"',
    ':r qd:windowEnd "1970-01-01T01:00:00.000Z"^^xsd:dateTime',
    ':r qd:windowStart "1970-01-01T00:00:00.000Z"^^xsd:dateTime',
    ':r a qd:Report',
    ':r/0 qd:report :r',
    ':r/1 qd:report :r',
  ]);
});

test('the ontology defines each term of a description', () => {
  const ontology = new Parser().parse(readFileSync(new URL('../../ontologies/quadrill.ttl', import.meta.url), 'utf8'));
  const used = describeReport(table)
    .flat()
    .map(({ value }) => value)
    .filter((value) => value.startsWith('urn:quadrill:'));
  expect(ontology.map(({ subject }) => subject.value)).toEqual(expect.arrayContaining(used));
});
