import { expect, it } from 'vitest';
import { serving } from '../../http/serving.ts';
import { PHONE, useBrowser } from './browser.ts';

const open = useBrowser();
const HTML = '<img src=x onerror=alert(1)><b>bold</b>';
const COUNT = 'SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 1m] WHERE { [] field:v ?v }';
const at = (minute, v = 1) => ({ time: `2022-05-01T00:0${minute}:00Z`, v });
const card = (page, name) => page.locator('.flow-node', { has: page.getByTitle(name, { exact: true }) });

it('teaches the first steps, then draws the flow with its counts', async () => {
  const { url, send } = await serving();
  const page = await open(url);
  await page.getByText(`curl -X PUT ${url}/streams/readings`).waitFor();
  await send('PUT', '/streams/s', { from: 'http', idle: '1d' });
  await send('PUT', '/queries/count', COUNT);
  await send('POST', '/streams/s', [at(0), at(1), at(2)]);
  await card(page, 's').getByText('3 read').waitFor();
  await card(page, 's')
    .getByText(/^at 2022-05-01 00:0\d$/)
    .waitFor();
  await card(page, 'count').getByText('2 reported').waitFor();
  await card(page, 'store').getByText('2 written').waitFor();
  const [stream, query, sink] = await Promise.all(['s', 'count', 'store'].map((one) => card(page, one).boundingBox()));
  expect([stream.x + stream.width < query.x, query.x + query.width < sink.x]).toEqual([true, true]);
  const edges = await page
    .locator('.flow path')
    .first()
    .evaluate((path) => path.getBBox().width);
  expect(edges).toBeCloseTo(sink.x - stream.x - stream.width, 0);
  expect(await page.getByText('Declare a stream').count()).toBe(0);

  await send('POST', '/queries/count/pause');
  await card(page, 'count').getByText('paused').waitFor();
});

it('shows elements and rejects as text, by keyboard, and keeps the selection in the link', async () => {
  const { url, send } = await serving({ pipeline: { streams: { s: { from: 'http', idle: '1d', to: 'store' } } } });
  await send('PUT', '/queries/count', COUNT);
  await send('POST', '/streams/s', [at(1, HTML), { time: HTML }, at(2), at(3)]);
  await send('POST', '/streams/s', [at(0)]);
  const page = await open(url);
  await card(page, 's').getByText('1 rejected').waitFor();
  await card(page, 's').getByText('1 late').waitFor();
  await card(page, 's').press('Enter');
  const panel = page.getByRole('region', { name: 'The stream s' });
  await panel.getByRole('cell', { name: HTML }).waitFor();
  expect(await panel.locator('img, b').count()).toBe(0);
  await panel.getByRole('button', { name: 'Rejected and late' }).press('Enter');
  expect(page.url()).toBe(`${url}/#/?stream=s&show=rejects`);
  await page.reload();
  await panel.locator('pre', { hasText: HTML }).waitFor();
  expect(await panel.getByRole('listitem').allInnerTexts()).toEqual([
    expect.stringMatching(/^late/),
    expect.stringMatching(/^rejected.*time/),
  ]);
  expect(await panel.locator('img, b').count()).toBe(0);
  await panel.press('Escape');
  await panel.waitFor({ state: 'detached' });
  expect(await card(page, 's').evaluate((link) => link === document.activeElement)).toBe(true);
});

it("gives a failure's reason, and fits a phone", async () => {
  const { url, send } = await serving({ pipeline: { streams: { s: { from: 'http', idle: '1d' } } } });
  const name = 'long'.repeat(25);
  await send('PUT', `/queries/${name}`, COUNT.replace('?v }', `?v SERVICE <${url}/sparql> { ?a ?b ?v } }`));
  await send('POST', '/streams/s', [at(0), at(1), at(2)]);
  const page = await open(url, { viewport: PHONE });
  await page.getByRole('link', { name: '1 failed' }).click();
  const { failure } = await (await send('GET', `/queries/${name}`)).json();
  expect(await page.getByRole('alert').first().innerText()).toContain(failure.reason);
  expect(await page.getByRole('link', { name: 'Open in the editor' }).getAttribute('href')).toBe(
    `#/query?name=${name}`,
  );
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
});
