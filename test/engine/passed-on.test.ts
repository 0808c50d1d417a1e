import { expect, it } from 'vitest';
import { Attention } from '../../engine/runtime/attention.ts';
import { Outlet } from '../../engine/runtime/network/outlet.ts';
import { Stream } from '../../engine/runtime/stream/stream.ts';
import { iri } from '../../engine/terms/term.ts';

it('lifts a stream in full only while it is watched', () => {
  const outlet = new Outlet(new Attention());
  const stream = new Stream({ name: 's', rank: 0, live: true, description: { content: 'rdf' }, outlet, onLate() {} });
  const wanted = iri('urn:wanted');
  const entry = { time: 0, offset: 1, partition: { id: 's', rank: 0 }, triples: [], name: () => iri('urn:element') };
  stream.lifting.demand(wanted);
  const unwatch = outlet.add({ write() {} });
  stream.push(entry, 0);
  expect(stream.lifting.predicates).toBeUndefined();
  unwatch();
  stream.push(entry, 0);
  expect(stream.lifting.predicates).toEqual([wanted]);
});
