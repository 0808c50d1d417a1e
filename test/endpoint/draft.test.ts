import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drain } from '../../engine/runtime/update/changes.ts';
import { DraftDataset } from '../../engine/runtime/update/draft-dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import { iri } from '../../engine/terms/term.ts';

const term = fc.constantFrom(iri('x:a'), iri('x:b'));
const maybe = fc.option(term, { nil: undefined, freq: 2 });
const quads = fc.array(fc.tuple(term, term, term, maybe));
const graph = fc.oneof(term, fc.constantFrom('default', 'named', 'all'));
const pattern = fc.record({ subject: maybe, predicate: maybe, object: maybe, graph });
const EVERYTHING = { graph: 'all' };

const found = (dataset, wanted) =>
  Array.from(drain(dataset.match(wanted)), (quad) => quad.map((t) => t?.value ?? '-').join(' '));
const names = (dataset) => Array.from(dataset.graphs(), ({ value }) => value).sort();

test('a draft reads as the changed dataset would, and its difference makes that dataset', () => {
  const property = fc.property(
    quads,
    fc.array(fc.tuple(quads, quads), { maxLength: 3 }),
    pattern,
    (start, changes, wanted) => {
      const [base, reference] = [new MemoryDataset(start), new MemoryDataset(start)];
      const draft = new DraftDataset(base);
      for (const change of changes) for (const dataset of [draft, reference]) dataset.change(...change);
      const matches = found(draft, wanted);
      expect(matches.toSorted()).toEqual(found(reference, wanted).sort());
      const runs = matches
        .map((line) => line.slice(0, line.lastIndexOf(' ')))
        .filter((triple, i, all) => triple !== all[i - 1]);
      expect(new Set(runs).size).toBe(runs.length);
      expect(draft.estimate(wanted) === 0).toBe(matches.length === 0);
      expect(names(draft)).toEqual(names(reference));
      const { remove, add } = draft.difference();
      base.change(remove, add);
      expect(found(base, EVERYTHING).sort()).toEqual(found(reference, EVERYTHING).sort());
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
