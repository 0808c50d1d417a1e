import { expect, it } from 'vitest';
import { pastStream } from '../../adapters/why/past-streams.ts';

it.each(['readings.csv', 'store://raw?since=2022-05-01T00:00:00Z'])('the past of %s is read where it is', (from) => {
  const past = pastStream({ name: 's', from: [from], follow: true }, { store: 'db' });
  expect([past.from, past.follow]).toEqual([[from], undefined]);
});

it("the past of a broker's stream is what was stored of it", () => {
  const stream = { name: 's', from: ['mqtt://localhost/s'] };
  expect(pastStream({ ...stream, to: [{ location: 'store' }] }, { store: 'db' }).from).toEqual(['store://s']);
  expect(() => pastStream(stream, { store: 'db' })).toThrow('is not stored');
});
