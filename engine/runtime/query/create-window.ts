/** A declared window as an object, and what it must read of each element to find its edges. */
import { UsageError } from '../../errors.ts';
import type { TriplePattern, WindowDeclaration } from '../../language/algebra.ts';
import { slotsOf, termOf } from '../../language/variables.ts';
import { passes } from '../../operators/triple-scan.ts';
import type { StreamFacts } from '../../plan/planning.ts';
import type { Term } from '../../terms/term.ts';
import { ElementWindow } from '../../time/element-window.ts';
import { SegmentWindow } from '../../time/segment-window.ts';
import { TimeWindow } from '../../time/time-window.ts';
import type { Window } from '../../time/window.ts';

/** `patterns` are the triple patterns that this window can match. */
export function createWindow(
  { shape, at }: WindowDeclaration,
  origin: number,
  facts: StreamFacts,
  patterns: readonly TriplePattern[],
): Window {
  const read = (predicate: Term | undefined): void => {
    if (predicate !== undefined) facts.field(predicate, at, true);
    facts.demand(predicate);
  };
  switch (shape.kind) {
    case 'time':
    case 'landmark':
      return new TimeWindow({ origin, step: shape.step, range: shape.kind === 'time' ? shape.range : Infinity });
    case 'trailing':
    case 'count':
    case 'now':
      if (shape.kind === 'count' && shape.unit === 'triples') read(undefined);
      return new ElementWindow(shape);
    case 'delta':
    case 'marker':
      read(shape.predicate);
      return new SegmentWindow(shape, () => undefined);
    case 'session': {
      const { by } = shape;
      if (by === undefined) return new SegmentWindow(shape, () => undefined);
      const binding = (shape.patterns ?? patterns).filter((pattern) => slotsOf(pattern).includes(by));
      if (binding.length === 0)
        throw new UsageError(`no triple pattern on this window binds ?${by}, the key of its sessions`, at);
      const readers = binding.map((pattern) => {
        const [subject, predicate, object] = slotsOf(pattern).map(termOf);
        facts.demand(predicate);
        return { test: { subject, predicate, object }, position: slotsOf(pattern).indexOf(by) };
      });
      // Some of the patterns may be for static data, or for other kinds of element.
      return new SegmentWindow(shape, (triples) => {
        for (const { test, position } of readers) {
          const triple = triples.find((candidate) => passes(test, candidate));
          if (triple !== undefined) return triple[position];
        }
        return undefined;
      });
    }
  }
}
