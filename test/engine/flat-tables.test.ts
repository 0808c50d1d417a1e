import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeySlots } from '../../engine/operators/key-slots.ts';
import { NO_ENTRY, SubjectLog } from '../../engine/operators/subject-log.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { blank, integer, iri } from '../../engine/terms/term.ts';

test('key slots hold what a Map does, however the hashes collide', () => {
  const KEY = [1];
  const steps = fc.array(
    fc.oneof({ weight: 60, arbitrary: fc.nat(40) }, { weight: 1, arbitrary: fc.constant('clear') }),
    { minLength: 200, maxLength: 300 },
  );
  fc.assert(
    fc.property(fc.array(fc.nat(2 ** 30 - 1), { minLength: 1, maxLength: 30 }), steps, (hashes, toggles) => {
      const [slots, model] = [new KeySlots(KEY), new Map()];
      const hashOf = (key) => hashes[key % hashes.length];
      for (const key of toggles) {
        if (key === 'clear') {
          slots.clear();
          model.clear();
          continue;
        }
        const row = [undefined, iri(`urn:${key}`)];
        const number = slots.find([iri(`urn:${key}`)], [0], hashOf(key));
        if (slots.rows[number] !== model.get(key)) return false;
        if (model.delete(key)) slots.remove();
        else model.set(key, slots.rows[slots.insert(row, hashOf(key))]);
      }
      return slots.rows.filter(Boolean).length === model.size && slots.rows.length <= 41;
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a subject log holds what a Map does, as it grows, is emptied and moves up', () => {
  const step = fc.record({
    subject: fc.nat(60),
    size: fc.integer({ min: 1, max: 3 }),
    late: fc.nat(3),
    drops: fc.nat(9),
  });
  const texts = (triples) => triples.map((triple) => triple.map(termText));
  fc.assert(
    fc.property(fc.array(step, { minLength: 150, maxLength: 200 }), fc.nat(80), (steps, range) => {
      const [log, model] = [new SubjectLog(), new Map()];
      // The times of all entries that have not been dropped, with those that were taken out.
      const queue = [];
      for (const [now, { subject, size, late, drops }] of steps.entries()) {
        const term = (subject % 2 ? iri : blank)(`s${subject >> 1}`);
        const [entry, known] = [log.find(term), model.get(subject)];
        expect(entry !== NO_ENTRY).toBe(known !== undefined);
        if (known === undefined) {
          const triples = Array.from({ length: size }, (_, i) => [term, iri(`p${i}`), integer(now)]);
          log.add(triples, now - late);
          model.set(subject, { subject, triples, time: now - late });
          queue.push(model.get(subject));
        } else {
          expect([log.timeOf(entry), texts(log.triplesOf(entry))]).toEqual([known.time, texts(known.triples)]);
          log.remove(entry);
          model.delete(subject);
        }
        if (drops > 0) continue;
        log.dropBefore(now - range);
        while (queue[0]?.time < now - range) {
          const old = queue.shift();
          if (model.get(old.subject) === old) model.delete(old.subject);
        }
      }
    }),
    { seed: 1, numRuns: 100 },
  );
});
