import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { serving } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';

const open = useBrowser();
const MEANS = `SELECT ?sensor (AVG(?v) AS ?mean) FROM STREAM <s> [RANGE 1s]
  WHERE { [] field:sensor ?sensor ; field:v ?v } GROUP BY ?sensor`;

async function started() {
  const server = await serving();
  await server.send('PUT', '/streams/s', { from: 'http', to: 'store', idle: '1h' });
  await server.send('PUT', '/queries/means', MEANS);
  return server;
}

/** Each second closes the window of the one before. */
const push = (server, seconds, sensors = ['a', 'b']) =>
  server.send(
    'POST',
    '/streams/s',
    seconds.flatMap((second) =>
      sensors.map((sensor, i) => ({ time: new Date(1.6e12 + 1000 * second), sensor, v: second + 10 * i })),
    ),
  );
const chartOf = (page, points) => page.getByRole('img', { name: `mean: 2 series, ${points} points` }).waitFor();
const pixels = (page) => page.locator('canvas').evaluate((canvas) => canvas.toDataURL());

async function downloaded(page) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Download CSV' }).click(),
  ]);
  return readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\r\n');
}

it('a chart starts with the history, changes as data is pushed, and stands still while paused', async () => {
  const server = await started();
  await push(server, [0, 1, 2]);
  const page = await open(`${server.url}/#/results`);
  await page.getByRole('link', { name: /^means/ }).click();
  await chartOf(page, 4);
  const before = await pixels(page);
  await push(server, [3]);
  await chartOf(page, 6);
  const after = await pixels(page);
  expect(after).not.toBe(before);
  await page.getByRole('button', { name: 'b 12' }).waitFor();

  await page.getByRole('button', { name: 'Pause' }).press('Enter');
  await push(server, [4]);
  await page.getByText('2 new rows since the pause').waitFor();
  expect(await pixels(page)).toBe(after);
  await page.getByRole('button', { name: 'Resume' }).press('Enter');
  await chartOf(page, 8);
});

it('HTML and formulas in data stay text, in each form and in the download', async () => {
  const [html, formula] = ['<img src=x onerror=alert(1)><b>bold</b>', '=1+1'];
  const server = await started();
  await push(server, [0, 1], [html, formula]);
  const page = await open(`${server.url}/#/results?name=s`);
  for (const form of ['Chart', 'Ranking', 'Table']) {
    await page.getByRole('button', { name: form, exact: true }).click();
    await page.getByText(html).first().waitFor();
    expect(await page.locator('main img').count()).toBe(0);
  }
  await page.getByText('4 rows').waitFor();
  const lines = (await downloaded(page)).map((line) => line.split(','));
  expect(lines.map((cells) => cells[lines[0].indexOf('sensor')])).toEqual([
    'sensor',
    html,
    `'${formula}`,
    html,
    `'${formula}`,
  ]);
});

it('goes on after a restart of the server with no gap and no repeat, and starts afresh for a new query', async () => {
  const first = await started();
  const page = await open(`${first.url}/#/results?name=means`);
  await page.getByText('No results yet').waitFor();
  await push(first, [0, 1, 2]);
  await chartOf(page, 4);
  await first.close();
  await page.getByText('reconnecting', { exact: true }).waitFor();
  // The page cannot find this one, so these reports are made while it is away.
  const elsewhere = await serving({ folder: first.folder });
  await push(elsewhere, [3, 4]);
  await elsewhere.close();
  const second = await serving({ folder: first.folder, port: Number(new URL(first.url).port) });
  await push(second, [5]);
  await chartOf(page, 10);
  const means = (await downloaded(page))
    .filter((line) => line.includes(',a,'))
    .map((line) => Number(line.split(',')[3]));
  expect(means).toEqual([0, 1, 2, 3, 4]);

  await second.send('PUT', '/queries/means', MEANS.replace('AVG(?v) AS ?mean', 'MAX(?v) AS ?peak'));
  await push(second, [6, 7]);
  await page.getByRole('img', { name: /^peak: 2 series/ }).waitFor();
});

it('a copied link shows the same form and columns', async () => {
  const server = await started();
  await push(server, [0, 1, 2], ['a', 'b', 'ab']);
  const page = await open(`${server.url}/#/results?name=means`, { permissions: ['clipboard-read', 'clipboard-write'] });
  await page.getByRole('button', { name: 'Ranking' }).click();
  await page.getByLabel('Filter the keys').fill('b');
  await page.getByRole('button', { name: 'Copy link' }).click();
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  const other = await open(await page.evaluate(() => navigator.clipboard.readText()));
  const items = other.getByRole('list', { name: 'mean' }).getByRole('listitem');
  await expect.poll(() => items.allTextContents(), { timeout: 20_000 }).toEqual(['1ab21', '2b11']);
});

it('a drag zooms in, and a page that gets no frames piles none up, and then catches up', async () => {
  const server = await started();
  await push(server, [0, 1, 2, 3, 4, 5]);
  const page = await open(`${server.url}/#/results?name=means`);
  await chartOf(page, 10);
  const { x, y, width } = await page.locator('.u-over').boundingBox();
  await page.mouse.move(x + 0.1 * width, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + 0.6 * width, y + 50, { steps: 3 });
  await page.mouse.up();
  await chartOf(page, 4);
  await page.getByRole('button', { name: 'Show all' }).click();
  await chartOf(page, 10);

  // A hidden tab gets no frames, but headless Chromium hides none.
  await page.evaluate(() => {
    const { parse } = JSON;
    Object.assign(window, { asked: [], reports: 0, realFrame: requestAnimationFrame });
    window.requestAnimationFrame = (callback) => window.asked.push(callback);
    JSON.parse = (text) => {
      if (text.includes('"window"')) window.reports++;
      return parse(text);
    };
  });
  await push(
    server,
    Array.from({ length: 50 }, (_, i) => 6 + i),
  );
  await expect.poll(() => page.evaluate(() => window.reports), { timeout: 20_000 }).toBe(50);
  expect(await page.evaluate(() => window.asked.length)).toBeLessThan(4);
  expect(await page.locator('.chart-panel [role=img]').getAttribute('aria-label')).toContain(', 10 points');
  await page.evaluate(() => {
    window.requestAnimationFrame = window.realFrame;
    for (const callback of window.asked) requestAnimationFrame(callback);
  });
  await chartOf(page, 110);
});

it('zooms and moves by keyboard, and keeps the focus', async () => {
  const server = await started();
  // Nine points a series, a second apart.
  await push(server, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  const page = await open(`${server.url}/#/results?name=means`);
  await chartOf(page, 18);
  for (const [name, points, last] of [
    ['Zoom in', 10, 6],
    ['Earlier', 10, 4],
    ['Later', 10, 6],
    ['Zoom in', 6, 5],
    ['Zoom out', 10, 6],
    ['Show all', 18, 8],
  ]) {
    await page.getByRole('button', { name }).press('Enter');
    await chartOf(page, points);
    await page.getByRole('button', { name: `a ${last}`, exact: true }).waitFor();
    expect(await page.locator(':focus').innerText()).toBe(name);
  }
});

it.each([
  [1, 1e308],
  [-1.7e308, 1.7e308],
  [1e-300, 3e-300],
])('draws a line from %d to %d', async (...values) => {
  const server = await started();
  const records = [...values, 0].map((v, i) => ({ time: new Date(1.6e12 + 1000 * i), sensor: 'a', v }));
  await server.send('POST', '/streams/s', records);
  const page = await open(`${server.url}/#/results?name=means`);
  await page.getByRole('img', { name: 'mean: 1 series, 2 points' }).waitFor();
  /** The share of the canvas's rows with a pixel that is not grey. */
  const rise = () =>
    page.locator('canvas').evaluate((canvas) => {
      const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const rows = new Set();
      for (let i = 0; i < data.length; i += 4)
        if (data[i + 3] > 128 && Math.abs(data[i] - data[i + 2]) > 80) rows.add(Math.floor(i / 4 / width));
      return rows.size / height;
    });
  await expect.poll(rise).toBeGreaterThan(0.5);
});
