import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually, managing, SUM } from './managing.ts';
import { receiver } from './receiver.ts';
import { scratchFolder } from './serving.ts';

const CSV = 'time,v\n1970-01-01T00:00:01Z,7\n';

/** Only the folder `open` is allowed. */
async function confined(...urls) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'open'));
  for (const file of ['secret.csv', 'open/in.csv']) writeFileSync(join(folder, file), CSV);
  return managing({ folder, allow: [join(folder, 'open'), ...urls] });
}

const joining = (table) => `@prefix rml: <http://w3id.org/rml/> .
  <x:m> rml:logicalSource [ rml:source "pushed.csv" ; rml:referenceFormulation rml:CSV ] ;
    rml:subjectMap [ rml:template "x:{v}" ] ;
    rml:predicateObjectMap [ rml:predicate <x:p> ;
      rml:objectMap [ rml:parentTriplesMap <x:t> ; rml:joinCondition [ rml:child "v" ; rml:parent "v" ] ] ] .
  <x:t> rml:logicalSource [ rml:source "${table}" ; rml:referenceFormulation rml:CSV ] ;
    rml:subjectMap [ rml:template "x:{time}" ] .`;

it('a request reaches no file outside the allowed folder', async () => {
  const { ask, folder } = await confined();
  symlinkSync(join(folder, 'secret.csv'), join(folder, 'open/link.csv'));
  writeFileSync(join(folder, 'open/joins.ttl'), joining('../secret.csv'));
  const streams = [
    ...['secret.csv', 'absent.csv', '-', 'open/../secret.csv', 'open/link.csv', 'open/l*.csv'].map((from) => ({
      from,
    })),
    { from: `file://${folder}/secret.csv` },
    { from: 'open/{..,x}/later*.csv', follow: true },
    { from: 'secret.csv', follow: true },
    { from: 'http', mapping: 'secret.csv' },
    { from: 'http', mapping: 'open/joins.ttl' },
    { from: 'http', mapping: joining('secret.csv') },
    { from: 'http', mapping: joining('*.csv') },
    { from: 'http', contexts: 'x:c?a=open/in.csv=secret.csv' },
    { from: 'http', to: 'out.nq' },
    { from: 'http', to: '-' },
  ];
  for (const stream of streams)
    expect([stream, (await ask('PUT', '/streams/t', stream)).status]).toEqual([stream, 403]);
  for (const query of [{ file: 'secret.csv' }, { text: SUM, to: 'out.csv' }])
    expect([query, (await ask('PUT', '/queries/q', query)).status]).toEqual([query, 403]);
  expect((await ask('PUT', '/queries/q', { text: SUM, functions: 'open/f.js' })).status).toBe(400);
  expect((await ask('PUT', '/streams/t', { from: 'open/absent.csv' })).status).toBe(400);
  expect((await ask('PUT', '/streams/t', { from: 'open/i*.csv' })).status).toBe(201);
  expect((await ask('PUT', '/streams/u', { from: 'http', mapping: joining('open/in.csv') })).status).toBe(201);
});

it('an output replaces no file, and nothing touches the store', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'in.csv'), CSV);
  const { ask } = await managing({ folder, allow: [folder] });
  const status = async (name, to, text = SUM) => (await ask('PUT', `/queries/${name}`, { text, to })).status;
  expect([await status('q', 'in.csv'), await status('q', 'pipeline.json')]).toEqual([409, 409]);
  expect(await status('q', 'store/new.csv')).toBe(403);
  expect((await ask('PUT', '/streams/t', { from: 'st*/*', format: 'csv' })).status).toBe(403);
  expect([await status('q', 'out.csv'), await status('r', 'out.csv')]).toEqual([201, 409]);
  expect(await status('q', 'out.csv', `${SUM} LIMIT 1`)).toBe(200);
  expect(readFileSync(join(folder, 'in.csv'), 'utf8')).toBe(CSV);
});

it('the environment is not read', async () => {
  const { ask } = await managing();
  const time = `$${'{PATH}'}`;
  await ask('PUT', '/streams/t', { from: 'http', format: 'json', time });
  expect((await ask('POST', '/streams/t', { [time]: '2020-01-01T00:00:00Z' })).accepted).toBe(1);
});

it('a host is reached only where it is allowed', async () => {
  const other = await receiver(({ path }) =>
    path.includes('context')
      ? [200, { 'content-type': 'application/ld+json' }, '{"@context": {}}']
      : [200, { 'content-type': 'text/turtle' }, '<x:a> <x:b> 1 .'],
  );
  const { ask, push } = await confined(`${other.url}/open`);
  const closed = `${other.url}/closed`;
  for (const stream of [{ from: closed }, { from: 'http', to: closed }, { from: 'http', contexts: closed }])
    expect((await ask('PUT', '/streams/t', stream)).status).toBe(403);

  await ask('PUT', '/streams/t', { from: 'http', contexts: `${other.url}/open` });
  const element = { '@context': `${other.url}/opened-context`, '@id': 'x:g', '@graph': [{ 'x:p': 1 }] };
  expect((await ask('POST', '/streams/t', element)).detail).toContain('may not reach');

  const from = (graph) => `SELECT ?n FROM <${graph}> FROM STREAM <s> [RANGE 10s] { <x:a> <x:b> ?n . [] field:v ?v }`;
  expect((await ask('PUT', '/queries/closed', from(closed))).warnings.join()).toContain('was empty');
  await ask('PUT', '/queries/open', from(`${other.url}/open/graph`));
  await ask(
    'PUT',
    '/queries/service',
    `SELECT * FROM STREAM <s> [RANGE 10s] { ?s ?p ?o SERVICE <${closed}> {?a ?b ?c} }`,
  );
  await push([1, 1], [11, 1]);
  await eventually(async () => {
    const { queries } = await ask('GET', '/queries');
    expect(queries.map(({ counts }) => counts.reported)).toEqual([0, 1, 0]);
    expect(queries[2].failure.reason).toContain('may not reach');
  });
  expect(other.requests.map(({ path }) => path)).toEqual(['/open/graph']);
});

it('a redirect leads no graph or service out of the allowed places', async () => {
  const other = await receiver(() => [307, { location: '/closed' }]);
  const { ask, push } = await confined(`${other.url}/open`);
  const body = `{ ?s ?p ?o SERVICE <${other.url}/open/service> { ?a ?b ?c } }`;
  await ask('PUT', '/queries/q', `SELECT * FROM <${other.url}/open/graph> FROM STREAM <s> [RANGE 10s] ${body}`);
  await push([1, 1], [11, 1]);
  await eventually(async () => expect((await ask('GET', '/queries/q')).state).toBe('failed'));
  expect(other.requests.map(({ path }) => path.replace(/\?.*/, ''))).toEqual(['/open/graph', '/open/service']);
});

it('what can no longer start is listed with its reason, and stops nothing else', async () => {
  const first = await confined();
  const { folder } = first;
  await first.ask('PUT', '/streams/t', { from: 'open/in.csv' });
  await first.ask('PUT', '/queries/q', { text: SUM, to: 'open/out.csv' });
  await first.close();
  for (const file of ['in.csv', 'out.csv']) rmSync(join(folder, 'open', file));
  mkdirSync(join(folder, 'open/out.csv'));
  const { ask, push } = await managing({ folder, allow: [join(folder, 'open')] });
  expect((await ask('GET', '/streams/t/status')).failure.reason).toContain('no such file');
  await push([1, 1], [11, 1]);
  expect((await ask('GET', '/queries/q')).to[1]).toMatchObject({
    lost: 1,
    failure: expect.stringContaining('written'),
  });
  expect((await ask('DELETE', '/streams/t')).status).toBe(204);
});
