/**
 * Triple patterns with one subject over a time window, answered as elements arrive and with nothing ever taken back.
 * It is the hot loop of the N-Quads benchmarks.
 *
 * A solution is in the windows up to the last one of its oldest triple, and a triple is as old as its newest statement.
 * So each statement can only add windows to a solution, and its row is given to a pane for just those. For a subject
 * that only this element has, that is the element's own pane.
 */
import type { Row, Triple } from '../terms/row.ts';
import type { RowMap } from '../terms/row-map.ts';
import { Bag } from './bag.ts';
import { type Incoming, type PaneChoice, Scan } from './feed.ts';
import { type StarColumns, starRow } from './star.ts';
import { OBJECT, type Statement, type SubjectHistory } from './subject-history.ts';
import { passes, type TripleTest } from './triple-scan.ts';

export class TimedStar extends Scan {
  private reader = -1;
  private readonly chosen: Row[];
  /** For each pattern, the place of its predicate in the history. */
  private readonly predicates: readonly number[];

  constructor(
    /** Each has a predicate. */
    private readonly tests: readonly TripleTest[],
    private readonly columns: StarColumns,
    private readonly history: SubjectHistory,
  ) {
    super();
    this.chosen = tests.map(() => []);
    this.predicates = tests.map(({ predicate }) => history.predicates.findIndex((term) => term.equals(predicate)));
  }

  override start(): void {
    this.reader = this.history.addReader();
  }

  scan(element: Incoming, panes: PaneChoice): void {
    const subjects = this.history.note(element);
    for (let i = 0; i < subjects.length; i++) {
      const { triples, statements } = subjects[i];
      if (statements === undefined) this.alone(triples);
      else this.prolong(triples, statements, element, panes);
    }
  }

  override forget(before: number): void {
    this.history.forget(this.reader, before);
  }

  private alone(triples: readonly Triple[]): void {
    const { tests, chosen, predicates, history } = this;
    let several = false;
    for (let pattern = 0; pattern < tests.length; pattern++) {
      const { subject, object } = tests[pattern];
      const predicate = history.predicates[predicates[pattern]];
      let found = 0;
      for (let i = 0; i < triples.length; i++) {
        const triple = triples[i];
        const isMatch =
          predicate.equals(triple[1]) && (object?.equals(triple[2]) ?? true) && (subject?.equals(triple[0]) ?? true);
        if (isMatch && found++ === 0) chosen[pattern] = triple;
      }
      if (found === 0) return;
      several ||= found > 1;
    }
    if (several)
      this.multiply(
        tests.map((test) => Bag.of(triples.filter((triple) => passes(test, triple))).rows),
        0,
      );
    else this.emit(starRow(chosen, this.columns), 1);
  }

  private multiply(matches: readonly (readonly Row[])[], pattern: number): void {
    if (pattern === matches.length) this.emit(starRow(this.chosen, this.columns), 1);
    for (const triple of matches[pattern] ?? []) {
      this.chosen[pattern] = triple;
      this.multiply(matches, pattern + 1);
    }
  }

  /** The patterns take the element's statements one after another, so that no window of a solution is given twice. */
  private prolong(
    triples: readonly Triple[],
    statements: readonly RowMap<Statement>[],
    element: Incoming,
    panes: PaneChoice,
  ): void {
    const { tests, chosen, predicates } = this;
    const next = panes.firstWindow(element.arrival);
    const extend = (changed: number, pattern: number, first: number, last: number): void => {
      if (pattern === changed) extend(changed, pattern + 1, first, last);
      else if (pattern === tests.length) {
        panes.choose(first, last);
        this.emit(starRow(chosen, this.columns), 1);
      } else {
        const visit = ({ triple, time, before, order, arrival }: Statement): boolean => {
          const until = panes.lastWindow(pattern > changed && order === element.order ? before : time);
          chosen[pattern] = triple;
          if (until >= first) extend(changed, pattern + 1, first, Math.min(last, until));
          return panes.lastWindow(arrival) >= first;
        };
        const { object } = tests[pattern];
        const map = statements[predicates[pattern]];
        const only = object && map.findBy([undefined, undefined, object], OBJECT);
        if (object === undefined) map.whileNewestFirst(visit);
        else if (only !== undefined) visit(only.value);
      }
    };
    const distinct = triples.length === 1 ? triples : Bag.of(triples).rows;
    for (const [pattern, test] of tests.entries()) {
      for (const triple of distinct) {
        const statement = passes(test, triple)
          ? statements[predicates[pattern]].findBy(triple, OBJECT)?.value
          : undefined;
        if (statement === undefined) continue;
        const [had, last] = [panes.lastWindow(statement.before), panes.lastWindow(statement.time)];
        chosen[pattern] = triple;
        if (last > had && last >= next) extend(pattern, 0, Math.max(next, had + 1), last);
      }
    }
    panes.choose(next, panes.lastWindow(element.time));
  }
}
