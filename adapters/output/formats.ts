/** From a format's name to its encoder: for reports, for a stream's elements and for a one-shot answer. */
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Answer, AnswerShape, Report } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { csvAnswer, csvReports } from './csv.ts';
import type { Emit, Encoder } from './encoder.ts';
import { type AnswerFormat, type GraphFormat, isGraphFormat, type ReportFormat } from './format-names.ts';
import type { GraphSyntax } from './graph-syntax.ts';
import { jsonAnswer, jsonReports } from './json.ts';
import { JSON_LD } from './jsonld.ts';
import { N_QUADS, TRIG } from './quads.ts';
import { tableAnswer, tableReports } from './table.ts';
import { tsvAnswer } from './tsv.ts';
import { xmlAnswer } from './xml.ts';

const SYNTAXES: Readonly<Record<GraphFormat, GraphSyntax>> = { nquads: N_QUADS, trig: TRIG, jsonld: JSON_LD };
const REPORT_ENCODERS = { table: tableReports, csv: csvReports, json: jsonReports };
const ANSWER_ENCODERS = { table: tableAnswer, csv: csvAnswer, json: jsonAnswer, tsv: tsvAnswer, xml: xmlAnswer };

export function elementEncoder(format: GraphFormat, emit: Emit): Encoder<Element> {
  return { write: (element) => SYNTAXES[format].element(emit, element) };
}

/** `title` is the query's name, given where other queries write to the same output. */
export function reportEncoder(format: ReportFormat, emit: Emit, shape: AnswerShape, title?: string): Encoder<Report> {
  if (!isGraphFormat(format)) return REPORT_ENCODERS[format](emit, shape, title);
  return {
    write(report) {
      for (const element of elementsOf(report)) SYNTAXES[format].element(emit, element);
    },
  };
}

export function answerEncoder(format: AnswerFormat, emit: Emit, shape: AnswerShape): Encoder<Answer> {
  if (!isGraphFormat(format)) return ANSWER_ENCODERS[format](emit, shape);
  const graph = SYNTAXES[format].graph(emit);
  let parts = 0;
  return {
    ...graph,
    write(answer) {
      // Rows lift as a report's do. Their blank nodes follow from the IRI, so each part needs its own.
      const report = { ...answer, query: '', iri: `urn:quadrill:answer:${parts++}`, start: 0, end: 0, time: 0 };
      graph.write(answer.form === 'graph' ? answer.triples : elementsOf(report).flatMap(({ triples }) => triples));
    },
  };
}
