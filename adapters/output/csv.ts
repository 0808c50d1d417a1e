/**
 * CSV: https://www.w3.org/TR/sparql11-results-csv-tsv/#csv. It is on the hot path of every benchmark that prints.
 *
 * Invariant: a value is one cell, and no spreadsheet takes it for a formula.
 */
import type { Answer, AnswerShape, Report } from '../../engine/runtime/sink.ts';
import type { Row } from '../../engine/terms/row.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { csvText } from './csv-text.ts';
import { columnsOf, type Emit, type Encoder, reportColumns, rowsOf, windowTexts } from './encoder.ts';

export function csvReports(emit: Emit, shape: AnswerShape): Encoder<Report> {
  const columns = columnsOf(shape);
  const header = reportColumns(shape).join(',');
  return {
    header,
    start: () => emit(`${header}\n`),
    write(report) {
      const window = windowTexts(report).join(',') + (columns.length > 0 ? ',' : '');
      for (const row of rowsOf(report)) emit(`${window}${cells(row)}\n`);
    },
  };
}

export function csvAnswer(emit: Emit, shape: AnswerShape): Encoder<Answer> {
  return {
    start: () => emit(`${columnsOf(shape).join(',')}\r\n`),
    write(answer) {
      for (const row of rowsOf(answer)) emit(`${cells(row)}\r\n`);
    },
  };
}

function cells(row: Row): string {
  let line = cell(row[0]);
  for (let i = 1; i < row.length; i++) line += `,${cell(row[i])}`;
  return line;
}

function cell(term: Term | undefined): string {
  if (term === undefined) return '';
  if (term.isNumeric) return term.value;
  return csvText(term.kind === Kind.Blank ? `_:${term.value}` : term.value);
}
