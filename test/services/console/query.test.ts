import { expect, it } from 'vitest';
import { serving } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';
import { retype } from './retype.ts';

const open = useBrowser();
const MEAN = 'SELECT (AVG(?t) AS ?mean) FROM STREAM <readings> [RANGE 1m] WHERE { [] field:heat ?t }';
const RECORDS = [
  { time: '2022-05-01T00:00:10Z', heat: 4700 },
  { time: '2022-05-01T00:00:40Z', heat: 4722 },
  { time: '2022-05-01T00:01:10Z', heat: 1 },
];
const editorOf = (page) => page.getByRole('textbox', { name: 'Query' });
const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
const poll = (ask) => expect.poll(ask, { timeout: 15_000 });

async function withStream(settings = {}, headers = {}) {
  const server = await serving(settings);
  await server.send('PUT', '/streams/readings', { from: 'http', to: 'store' }, headers);
  const queries = async () => (await (await server.send('GET', '/queries', undefined, headers)).json()).queries;
  return { ...server, queries };
}

it('leads from an empty server to an answer, and the trial leaves nothing', async () => {
  const { url, send } = await serving();
  const page = await open(url);
  await page.getByRole('link', { name: 'start with a sample stream' }).click();
  await press(page, 'Create a sample stream');
  await page.getByRole('button', { name: /^Mean temperature/ }).press('Enter');
  await poll(() => editorOf(page).textContent()).toContain('AVG');
  await page.keyboard.press('Control+Enter');
  await page
    .getByRole('region', { name: 'Trial' })
    .getByText(/cellar/)
    .first()
    .waitFor();
  expect(await (await send('GET', '/queries')).json()).toEqual({ queries: [] });

  const ended = page.waitForEvent('requestfailed', (request) => request.url().endsWith('/trial'));
  await press(page, 'Stop');
  await ended;
  await page.reload();
  await poll(() => editorOf(page).textContent()).toContain('field:temperature ?value');
});

it('goes on pushing the sample after a restart of the server', async () => {
  const { url, folder, close } = await serving();
  const page = await open(`${url}/#/query`);
  const isPush = (request) => request.method() === 'POST' && request.url().endsWith('/streams/sample-readings');
  await press(page, 'Create a sample stream');
  await page.getByRole('checkbox', { name: /^Push made-up/, checked: true }).waitFor();
  await Promise.all([page.waitForEvent('requestfailed', isPush), close()]);
  await serving({ folder, port: Number(new URL(url).port) });
  expect((await page.waitForResponse((response) => isPush(response.request()))).ok()).toBe(true);
});

it('registers a query, shows its results, and replaces, pauses and drops it', async () => {
  const { url, send, queries } = await withStream();
  const page = await open(`${url}/#/query?${new URLSearchParams({ text: MEAN })}`);
  await page.getByText('No errors. It reads readings.').waitFor();
  await page.getByLabel('Name').fill('mean');
  await press(page, 'Register');
  await page.locator('h1:focus', { hasText: 'mean' }).waitFor();
  await page.getByRole('link', { name: 'See its results' }).click();
  await send('POST', '/streams/readings', RECORDS);
  await page
    .getByText(/4,?711/)
    .first()
    .waitFor();

  await page.goBack();
  await retype(editorOf(page), MEAN.replace('AVG', 'MAX'));
  const text = async () => (await (await send('GET', '/queries/mean')).json()).text;
  await press(page, 'Register');
  await press(page.getByRole('dialog'), 'Cancel');
  expect(await text()).toBe(MEAN);
  await press(page, 'Register');
  await press(page.getByRole('dialog'), 'Replace');
  await poll(text).toContain('MAX');

  await press(page, 'Pause');
  await poll(queries).toMatchObject([{ state: 'paused' }]);
  await press(page, 'Resume');
  await poll(queries).toMatchObject([{ state: 'running' }]);
  await press(page, 'Drop');
  await press(page.getByRole('dialog'), 'Drop');
  await page.getByRole('heading', { name: 'New query' }).waitFor();
  expect(await queries()).toEqual([]);
});

it('underlines an error at its place, completes, and lets Tab leave', async () => {
  const { url, send } = await withStream();
  await send('POST', '/streams/readings', RECORDS);
  const page = await open(`${url}/#/query`);
  const editor = editorOf(page);
  await editor.fill('SELECT * FROM STREAM <readings> [RANGE 1m]\nWHERE { ?s ?p "😀😀" ?extra }');
  await page.getByText(/^Line 2, column 22: /).waitFor();
  expect(await page.locator('.cm-lintRange-error').allTextContents()).toEqual(['?extra']);

  await editor.fill('');
  const complete = async (typed, label) => {
    await page.keyboard.type(typed);
    await page.getByRole('option', { name: label }).click();
  };
  await complete('sele', /^SELECT/);
  await complete(' * FROM STREAM <re', /^<readings>/);
  await page.keyboard.insertText(' [NOW] { ?subject ');
  await complete('field:he', /^field:heat/);
  await page.keyboard.insertText(' ?t FILTER(');
  await complete('isbl', /^ISBLANK/i);
  await complete('?su', /^\?subject/);
  expect(await editor.textContent()).toBe(
    'SELECT * FROM STREAM <readings> [NOW] { ?subject field:heat ?t FILTER(ISBLANK(?subject)',
  );

  await page.keyboard.press('Tab');
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Try');
});

it('asks for a token, again after a wrong one, and again when a reader would write', async () => {
  const [read, write] = ['r'.repeat(20), 'w'.repeat(20)];
  const settings = { readTokens: [read], writeTokens: [write] };
  const { url, queries } = await withStream(settings, { authorization: `Bearer ${write}` });
  const page = await open(`${url}/#/query?${new URLSearchParams({ text: MEAN })}`);
  const give = async (reason, token) => {
    await page.getByRole('dialog').getByText(reason).waitFor();
    await page.getByLabel('Token', { exact: true }).fill(token);
    await press(page, 'Continue');
  };
  await give('this needs a read token', 'x'.repeat(20));
  await give('the token is not known', read);
  await page.getByText('No errors.').waitFor();
  await page.getByLabel('Name').fill('mean');
  await press(page, 'Register');
  await press(page.getByRole('dialog'), 'Cancel');
  await page.getByRole('alert').getByText('this token may only read').waitFor();
  expect(await queries()).toEqual([]);
  await press(page, 'Register');
  await give('this token may only read', write);
  await page.getByRole('heading', { name: 'mean' }).waitFor();
});
