/** The steps of a query that gives answers, be it from elements or from the summaries of sites or sides. */
import type { Row } from '../../terms/row.ts';
import type { Step } from '../../time/schedule.ts';
import type { TimeWindow } from '../../time/time-window.ts';
import { digest } from '../identity.ts';
import type { Report } from '../sink.ts';
import { Meeting } from '../split/sides.ts';
import { AnswerMaker } from './answers.ts';
import type { Made, StepParts, Steps } from './steps.ts';

const NO_LACKS: readonly string[] = [];

export function answerSteps(parts: StepParts): Steps {
  const { query, reportEmpty, plan, inputs, schedule, evaluation } = parts;
  const meeting =
    typeof plan.routing === 'string' ? undefined : new Meeting(plan.routing, inputs[0].window as TimeWindow);
  return function* (instant) {
    const made: Made = { report: undefined };
    const step = schedule.step(instant);
    evaluation.note(step);
    if (step.empty && query.operator === 'RSTREAM' && !reportEmpty) return made;
    yield* evaluation.move(step);
    meeting?.giveChanges(instant);
    yield* evaluation.flush();
    const lacks = lacking(parts, step);
    parts.afterSteps(() => {
      made.report = reportOf(parts, step, plan.answer.read(), lacks);
    });
    evaluation.finish();
    return made;
  };
}

/** A landmark would reach further back if the missing data were older than its first. */
function lacking({ name, query, sites }: StepParts, { start, end }: Step): readonly string[] {
  return sites?.lacking(name, query.windows[0].shape.kind === 'landmark' ? -Infinity : start, end) ?? NO_LACKS;
}

function reportOf(parts: StepParts, step: Step, rows: readonly Row[], lacks: readonly string[]): Report | undefined {
  const { names, shape, plan } = parts;
  const { start, end, time } = step;
  const repeat = names.count(step);
  // An answer may be empty only for what it lacks.
  const evenEmpty = parts.reportEmpty || lacks.length > 0;
  // Most steps of a selective query end here, before the cost of naming a report.
  if (rows.length === 0 && !evenEmpty) return undefined;
  const iri = names.iri(step, repeat);
  const answer = new AnswerMaker(shape, plan.template, () => `c${digest(iri)}`).part(rows);
  if (answer.rows.length + answer.triples.length === 0 && !evenEmpty) return undefined;
  const report = { ...answer, query: parts.name, iri, start, end, time };
  return lacks.length === 0 ? report : { ...report, lacks };
}
