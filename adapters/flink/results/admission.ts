/** Which results fit the server's pipeline. The job may have been submitted from another version of its file. */

import { inconsistencyQuery } from '../../../engine/runtime/network/inconsistencies.ts';
import { shapeOf } from '../../../engine/runtime/query/answers.ts';
import type { AnswerShape } from '../../../engine/runtime/sink.ts';
import type { Given } from '../../../engine/runtime/source.ts';
import type { QueryDescription } from '../../pipeline/description.ts';
import { nameOf } from '../../pipeline/inconsistencies.ts';

/** Of the names in a message, which may be of any length. */
const LONGEST_SHOWN = 300;

export class Admission {
  private readonly shapes = new Map<string, AnswerShape>();

  /** `ownStreams` are those that the server reads as well as the job. */
  constructor(
    queries: readonly QueryDescription[],
    private readonly ownStreams: ReadonlySet<string>,
  ) {
    for (const description of queries) {
      const { query, accompanies } = description;
      this.shapes.set(nameOf(description), shapeOf(accompanies === undefined ? query : inconsistencyQuery(query)));
    }
  }

  /** Whether it tells the server nothing: it rejects the same entry itself, or has no such query to tell the time to. */
  isNeedless(given: Given): boolean {
    if ('reject' in given) return given.reject.kind === 'rejected' && this.ownStreams.has(given.reject.stream);
    return 'until' in given && !this.shapes.has(given.query);
  }

  /** Why it is a report that cannot be stored or published, if it is. */
  objectionTo(given: Given): string | undefined {
    if (!('report' in given)) return undefined;
    const { report } = given;
    const shape = this.shapes.get(report.query);
    if (shape === undefined)
      return `the job reports a query ${shown(JSON.stringify(report.query))}, which the server's pipeline lacks`;
    const { form, variables } = shape;
    const fits = form === report.form && variables.length === report.variables.length;
    if (fits && variables.every((variable, i) => variable === report.variables[i])) return undefined;
    return `the job's query "${report.query}" gives ${shown(shapeText(report))}, and the server's gives ${shapeText(shape)}`;
  }
}

function shapeText({ form, variables }: AnswerShape): string {
  if (form !== 'select') return form === 'ask' ? 'a boolean' : 'a graph';
  return variables.map((variable) => `?${variable}`).join(' ') || 'no variables';
}

function shown(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}
