/** The SPARQL 1.1 JSON result format (https://www.w3.org/TR/sparql11-results-json/). A report is one line of it. */
import type { Answer, AnswerShape, Report } from '../../engine/runtime/sink.ts';
import type { Row } from '../../engine/terms/row.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { columnsOf, type Emit, type Encoder, rowsOf, truthOf, windowTexts } from './encoder.ts';
import { jsonText as quote } from './json-text.ts';

/** `title` tells a query's reports from those of others in the same output. */
export function jsonReports(emit: Emit, shape: AnswerShape, title?: string): Encoder<Report> {
  const document = new ResultDocument(emit, shape);
  const query = title === undefined ? '' : `,"query":${quote(title)}`;
  return {
    write(report) {
      const [start, end] = windowTexts(report);
      const lacks = report.lacks === undefined ? '' : `,"lacks":[${report.lacks.map(quote)}]`;
      document.start();
      document.write(report);
      document.end(`,"window":{"start":"${start}","end":"${end}"}${lacks}${query}`);
    },
  };
}

export function jsonAnswer(emit: Emit, shape: AnswerShape): Encoder<Answer> {
  return new ResultDocument(emit, shape);
}

class ResultDocument implements Encoder<Answer> {
  private readonly asks: boolean;
  private readonly keys: readonly string[];
  private truth = false;
  private separator = '';

  constructor(
    private readonly emit: Emit,
    shape: AnswerShape,
  ) {
    this.asks = shape.form === 'ask';
    this.keys = columnsOf(shape).map((column) => quote(column));
  }

  start(): void {
    this.truth = false;
    this.separator = '';
    if (!this.asks) this.emit(`{"head":{"vars":[${this.keys.join(',')}]},"results":{"bindings":[`);
  }

  write(answer: Answer): void {
    if (this.asks) {
      this.truth ||= truthOf(answer);
      return;
    }
    for (const row of rowsOf(answer)) {
      this.emit(this.separator + this.solution(row));
      this.separator = ',';
    }
  }

  end(members = ''): void {
    this.emit(`${this.asks ? `{"head":{},"boolean":${this.truth}` : ']}'}${members}}\n`);
  }

  private solution(row: Row): string {
    let members = '';
    for (let i = 0; i < row.length; i++) {
      const term = row[i];
      if (term !== undefined) members += `${members === '' ? '' : ','}${this.keys[i]}:${termJson(term)}`;
    }
    return `{${members}}`;
  }
}

function termJson(term: Term): string {
  const value = quote(term.value);
  switch (term.kind) {
    case Kind.Iri:
      return `{"type":"uri","value":${value}}`;
    case Kind.Blank:
      return `{"type":"bnode","value":${value}}`;
    case Kind.String:
      return `{"type":"literal","value":${value}}`;
    case Kind.LanguageString:
      return `{"type":"literal","value":${value},"xml:lang":${quote(term.language)}}`;
    default:
      return `{"type":"literal","value":${value},"datatype":${quote(term.datatype)}}`;
  }
}
