/** queries/rooms/check.rq finds the slips in descriptions that the pipeline would pass over. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { sparql } from '../../adapters/index.ts';
import { PREFIXES } from '../../queries/rooms/building.js';
import { writeRooms } from '../../queries/rooms/generate.js';

const folder = mkdtempSync(join(tmpdir(), 'quadrill-'));
afterAll(() => rmSync(folder, { recursive: true }));
writeRooms(folder, { rooms: 2, days: 0 });

async function faultsWith(turtle) {
  writeFileSync(join(folder, 'more.ttl'), `${PREFIXES} ${turtle}`);
  const data = ['queries/rooms/office.ttl', join(folder, 'rooms.ttl'), join(folder, 'more.ttl')];
  const { rows } = await sparql(readFileSync('queries/rooms/check.rq', 'utf8'), { data });
  return rows.map(({ fault, about }) => `${fault.value}: ${about.value.replace(/.*[#/]/, '')}`);
}

const sensors = ['temperature', 'fan', 'outside'].map((name) => `[ room:id "${name}" ; sosa:observes :${name} ]`);
const ATTIC = `:attic room:instanceOf :office ; room:id "13" ; :volume 45 ; room:sensor ${sensors} .`;
const COOLING = `:cooling room:name "cooling" ; room:environment :office ; room:goal :temperature ;
  room:explanatory :volume ; room:gateBatches 5 ; room:gateError 10 .`;

test('sound data has no fault', async () => {
  expect(await faultsWith(ATTIC + COOLING)).toEqual([]);
});

test.each([
  ['"13"', '13', 'an id or a name must be a plain string: 13'],
  ['"cooling"', '"cooling"@en', 'an id or a name must be a plain string: cooling'],
  ['"13"', '"1"', 'another instance has this id: 1'],
  ['"cooling"', '"heating"', 'another problem has this name: heating'],
  [':attic', '[]', 'an instance or a problem needs an IRI: 13'],
  ['45', '"45"', 'it has no number for this attribute: volume'],
  [':fan', ':fann', 'it has no sensor with an id for this variable: fan'],
  ['instanceOf :office', 'instanceOf :ofice', 'this environment has no room:variable: ofice'],
  ['explanatory :volume', 'explanatory :volum', 'its environment has no such variable or attribute: volum'],
  ['; room:gateError 10', '', 'this property is missing: gateError'],
  ['room:name "cooling" ;', '', 'this property is missing: name'],
  [':cooling', ':lab room:variable :wind . :cooling', 'this variable or attribute has no room:name: wind'],
])('%s written as %s', async (right, wrong, fault) => {
  expect(await faultsWith(`${ATTIC} ${COOLING}`.replace(right, wrong))).toEqual([fault]);
});
