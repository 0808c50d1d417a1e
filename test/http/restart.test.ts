import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openStore } from '../../adapters/store/store.ts';
import { valuesIn } from '../recovery/stored.ts';
import { eventually } from './managing.ts';
import { serving } from './serving.ts';

const SUM = 'SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10s] { [] field:v ?v }';
const reading = (second, v) => ({ time: new Date(second * 1000).toISOString(), v });

it('a registered query goes on after a restart, with its open window and the entries that waited', async () => {
  const first = await serving();
  expect((await first.send('PUT', '/streams/s', { from: 'http', format: 'json', lateness: '3s' })).status).toBe(201);
  expect((await first.send('PUT', '/queries/sum', SUM)).status).toBe(201);
  await first.send('POST', '/streams/s', [reading(1, 1), reading(6, 10), reading(7, 100)]);
  await first.close();

  const second = await serving({ folder: first.folder });
  expect((await second.send('PUT', '/queries/sum', SUM)).status).toBe(200);
  await second.send('POST', '/streams/s', [reading(5, 1000), reading(13, 5)]);
  await second.close();

  const store = await openStore(join(first.folder, 'store'), { readOnly: true });
  const sums = [...store.streams.byTime('sum')].map(({ triples }) => triples[0][2].value);
  await store.close();
  expect(sums).toEqual(['1111']);
});

it('a query that is put again with other comments keeps its window and its new text, and a changed one does not', async () => {
  const first = await serving();
  const put = async (name, text) => (await first.send('PUT', `/queries/${name}`, text)).json();
  await first.send('PUT', '/streams/s', { from: 'http', format: 'json' });
  for (const name of ['sum', 'max']) await put(name, name === 'sum' ? SUM : SUM.replace('SUM', 'MIN'));
  await first.send('POST', '/streams/s', [reading(1, 1), reading(6, 10), reading(7, 0)]);
  await eventually(async () =>
    expect((await (await first.send('GET', '/streams/s/status')).json()).counts.read).toBe(3),
  );
  const text = `# Ten seconds.\n${SUM.replaceAll(' ', '\n  ')}`;
  expect((await put('sum', text)).outcome).toBe('unchanged');
  expect((await first.send('PUT', '/queries/sum', `${SUM} "`)).status).toBe(400);
  expect((await put('max', SUM.replace('SUM', 'MAX'))).outcome).toBe('replaced');
  await first.close();

  const second = await serving({ folder: first.folder });
  expect((await (await second.send('GET', '/queries/sum')).json()).text).toBe(text);
  await second.send('POST', '/streams/s', [reading(8, 2), reading(13, 5)]);
  await second.close();
  expect([await valuesIn(first.folder, 'sum'), await valuesIn(first.folder, 'max')]).toEqual([['13'], ['2']]);
});
