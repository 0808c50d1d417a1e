/** The steps of a query that runs below a merge, as a site or as a side. Its reports carry summaries, and no answer. */
import type { Division } from '../../plan/split/divide.ts';
import type { Routing } from '../../plan/split/route.ts';
import { compareRows } from '../../terms/order.ts';
import type { Step } from '../../time/schedule.ts';
import type { TimeWindow } from '../../time/time-window.ts';
import type { Report } from '../sink.ts';
import { Meeting } from '../split/sides.ts';
import type { Summary } from '../split/summary.ts';
import type { StepParts, Steps } from './steps.ts';

/**
 * A site's tumbling window is one pane, whose states it gives away. No operator is flushed, so nothing is awaited.
 * The groups are sorted, so that a window that is made again after a restore mostly has the same bytes.
 */
export function siteSteps(parts: StepParts): Steps {
  const { name, reportEmpty, plan, inputs, schedule } = parts;
  const summarise = (step: Step): Report | undefined => {
    inputs[0].forget();
    if (step.empty && !reportEmpty) return undefined;
    const groups = (step.empty ? [] : (plan.division as Division).groups).map((group) =>
      step.moves[0].entering.flatMap((pane) => group.take(pane)).sort(([a], [b]) => compareRows(a, b)),
    );
    return reportOf(parts, step, { query: name, groups });
  };
  return (instant) => ({ next: () => ({ done: true, value: { report: summarise(schedule.step(instant)) } }) });
}

/** A side keeps the query's own windows, and gives the panes that enter and the change of its rows. */
export function sideSteps(parts: StepParts): Steps {
  const { name, reportEmpty, plan, inputs, schedule, evaluation } = parts;
  const meeting = new Meeting(plan.routing as Routing, inputs[0].window as TimeWindow);
  return function* (instant) {
    const panes = meeting.takePanes(instant);
    const step = schedule.step(instant);
    evaluation.note(step);
    yield* evaluation.move(step);
    yield* evaluation.flush();
    const changes = meeting.takeChanges(instant);
    evaluation.finish();
    if (panes.length === 0 && changes.every(({ length }) => length === 0) && !reportEmpty) return { report: undefined };
    return { report: reportOf(parts, step, { query: name, groups: [], routed: [panes, changes] }) };
  };
}

function reportOf({ shape, names }: StepParts, step: Step, summary: Summary): Report {
  const { start, end, time } = step;
  return { ...shape, rows: [], triples: [], query: summary.query, iri: names.iri(step, 0), start, end, time, summary };
}
