import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder, serving } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';
import { retype } from './retype.ts';

const open = useBrowser();
const HTML = '<img src=x onerror=alert(1)>';
const link = (url, page, parameters) => `${url}/#/${page}?${new URLSearchParams(parameters)}`;

async function plant() {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'plant.ttl'),
    '<urn:x:Pump> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:x:Machine> .',
  );
  const server = await serving({ folder, pipeline: { reason: 'rdfs', ontology: ['plant.ttl'] } });
  const parts = Array.from({ length: 60 }, (_, i) => `<urn:x:part${i}> <urn:x:of> <urn:x:pump> .`).join('\n');
  const data = `<urn:x:pump> a <urn:x:Pump> ; <urn:x:note> "${HTML}" ; <urn:x:see> <javascript:alert(1)> ; <urn:x:size> [ <urn:x:width> 37 ] . ${parts}`;
  await server.send('POST', '/sparql', `INSERT DATA { ${data} }`, { 'content-type': 'application/sparql-update' });
  return server;
}

it('answers each form, bounds and cancels, and runs no update from a link', async () => {
  const { url, send } = await plant();
  const page = await open(link(url, 'store', { text: 'DROP ALL' }));
  const answer = page.getByRole('region', { name: 'Answer' });
  const run = async (text) => {
    await retype(page.getByRole('textbox', { name: 'SPARQL' }), text);
    await page.keyboard.press('Control+Enter');
  };
  await answer.getByText('This update waits for you').waitFor();
  await page.getByRole('button', { name: 'Instances of Pump' }).click();
  await answer.getByText(HTML).waitFor();
  expect(await answer.locator('img, a:not([href^="#/"])').count()).toBe(0);

  await run('SELECT ?note ?see { ?s <urn:x:note> ?note ; <urn:x:see> ?see }');
  await answer.getByText('1 row', { exact: true }).waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download CSV').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(`\ufeffnote,see\r\n${HTML},javascript:alert(1)\r\n`);

  await run('SELECT *\n{ ?s nope:p ?o }');
  expect(await page.locator('.cm-lintRange-error').textContent()).toContain('nope');
  const pairs = (names) => [...names].map((name) => `?${name} <urn:x:of> [] .`).join(' ');
  await run(`SELECT * { ${pairs('abc')} }`);
  await answer.getByText('The first 10,000 rows').waitFor();
  await run(`SELECT (MAX(CONCAT(STR(?a), STR(?b), STR(?c), STR(?d), STR(?e))) AS ?n) { ${pairs('abcde')} }`);
  await page.getByRole('button', { name: 'Cancel' }).click();
  await answer.getByText('Cancelled').waitFor();

  await run('INSERT DATA { <urn:x:new> <urn:x:of> 1 }');
  await answer.getByText('The update is done').waitFor();
  await run('ASK { <urn:x:new> ?p 1 }');
  await answer.getByRole('heading', { name: 'Yes' }).waitFor();
  expect(await (await send('GET', '/store')).text()).toContain('urn:x:part59');
});

it('follows links both ways, turns pages, and proves a derived fact', async () => {
  const { url, send } = await plant();
  const page = await open(link(url, 'resource', { iri: 'urn:x:pump' }));
  const [own, pointing] = ['Its statements', 'What points to it'].map((name) => page.getByRole('region', { name }));
  await own.getByText(HTML).waitFor();
  await own.getByText('by reasoning').waitFor();
  await own.getByText('A blank node').click();
  await own.getByText('37', { exact: true }).waitFor();
  const settled = () => pointing.getByText('Deriving more…').waitFor({ state: 'hidden' });
  const parts = () => pointing.getByRole('link', { name: /part/ }).allTextContents();
  await pointing.getByText('1–50').waitFor();
  await settled();
  const first = await parts();
  await pointing.getByRole('button', { name: 'Next' }).press('Enter');
  await pointing.getByText('51–60').waitFor();
  await settled();
  expect(new Set([...first, ...(await parts())]).size).toBe(60);

  await own.getByRole('link', { name: 'javascript:alert(1)' }).click();
  await own.getByText('Nothing is said of it').waitFor();
  await pointing.getByRole('link', { name: 'urn:x:pump' }).click();
  const derived = own.getByRole('row').filter({ hasText: 'by reasoning' });
  await derived.getByRole('link', { name: 'Why?' }).click();
  const steps = page.getByRole('list', { name: 'Proof' }).locator('code');
  await page.getByText('by rule rdfs9').waitFor();
  expect((await steps.allInnerTexts()).map((text) => text.trim()).sort()).toEqual([
    '<urn:x:Pump> rdfs:subClassOf <urn:x:Machine>',
    '<urn:x:pump> a <urn:x:Machine>',
    '<urn:x:pump> a <urn:x:Pump>',
  ]);
  await page.getByRole('button', { name: 'Hide premises' }).press('Enter');
  await expect.poll(() => steps.count()).toBe(1);

  const prove = async (triple) => {
    await page.getByLabel('Triple').fill(triple);
    await page.getByLabel('Triple').press('Enter');
  };
  await prove('<urn:x:pump> <urn:x:note> ?note');
  await steps.getByText(HTML).waitFor();
  await prove('<urn:x:pump> <urn:x:see> ?see');
  expect(await steps.getByRole('link', { name: 'javascript' }).getAttribute('href')).toMatch(/^#\/resource/);
  await prove('<urn:x:part1> a <urn:x:Machine>');
  await page.getByText('It does not hold').waitFor();

  await send('PUT', '/streams/seen', { from: 'http', time: 'urn:x:at' });
  await send('PUT', '/queries/machines', 'SELECT ?m FROM STREAM <seen> [RANGE 10s] { ?m a <urn:x:Machine> }');
  for (const second of ['05', '15']) {
    const element = `<urn:x:fan> a <urn:x:Pump> ; <urn:x:at> "2022-05-01T00:00:${second}Z"^^<http://www.w3.org/2001/XMLSchema#dateTime> .`;
    expect((await send('POST', '/streams/seen', element, { 'content-type': 'text/turtle' })).status).toBe(200);
  }
  await page.goto(
    link(url, 'proof', { triple: '?m a <urn:x:Machine>', query: 'machines', at: '2022-05-01T00:00:10Z' }),
  );
  await page.getByText('element at 2022-05-01T00:00:05.000Z').waitFor();
});
