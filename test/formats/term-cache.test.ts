import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allocate } from '../../adapters/formats/bytes.ts';
import { fieldCaches, TermCache } from '../../adapters/formats/term-cache.ts';
import { Field } from '../../engine/mapping/record.ts';
import { TimeSpelling } from '../../engine/mapping/time-spelling.ts';
import { string } from '../../engine/terms/term.ts';

function counted() {
  const block = allocate(8192);
  const state = { decoded: 0 };
  const cache = new TermCache((text) => {
    state.decoded++;
    return string(text);
  });
  return { state, get: (text: string) => cache.get(block, 1, 1 + block.bytes.write(text, 1)) };
}

test('each value gives its own term, and is decoded once', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(...'a\0é'), minLength: 1, maxLength: 20 })), (texts) => {
      const { state, get } = counted();
      expect([...texts, ...texts].map((text) => get(text)?.value)).toEqual([...texts, ...texts]);
      expect(state.decoded).toBe(new Set(texts).size);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('fifty thousand distinct values give the same objects again', () => {
  const { get } = counted();
  const terms = Array.from({ length: 50_000 }, (_, i) => get(`sensor${i}`));
  expect(terms.every((term, i) => get(`sensor${i}`) === term)).toBe(true);
});

test('ever-new values push old ones out, and are all read right', () => {
  const { get } = counted();
  const first = get('first');
  let wrong = 0;
  for (let i = 0; i < 150_000; i++) if (get(`id-${i}`)?.value !== `id-${i}`) wrong++;
  expect(wrong).toBe(0);
  expect(get('first')).not.toBe(first);
});

test('a value that repeats after many that did not is shared again', () => {
  const { get, state } = counted();
  for (let i = 0; i < 70_000; i++) get(`an ever-new value ${i}`);
  state.decoded = 0;
  for (let i = 0; i < 20_000; i++) get('one long value');
  expect(state.decoded).toBeLessThan(4000);
});

test.each([
  ['a plain field', (field: Field) => field, true],
  ["a time's spelling", (field: Field) => new TimeSpelling(field), false],
])('whether %s keeps the terms of values that are long past', (_, of, keeps) => {
  const block = allocate(64);
  const cache = fieldCaches((text) => string(text))(of(new Field('time', 'name', string)));
  const get = (minute: number) => cache.get(block, 0, block.bytes.write(`minute ${minute}`));
  const terms = Array.from({ length: 1000 }, (_, minute) => get(minute));
  expect(get(0)?.value).toBe('minute 0');
  expect(get(0) === terms[0]).toBe(keeps);
});
