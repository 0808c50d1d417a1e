/**
 * The console's chart of 20 series at 1,000 points a second for ten minutes, with the real `quadrill serve` and its
 * store, in headless Chromium with no GPU.
 *
 * Records are pushed every 100 ms, and a query reports each of 20 sensors every 20 ms. Twice a second the mouse clicks
 * a series in the legend, to hide it or to show it again. A click's latency runs from its time stamp until the frame
 * after it has been drawn. At the end of each minute the page's heap is collected and measured five times, and the
 * least counts; the frames that this holds up do not. The run fails unless the page has got every point. No process is
 * pinned.
 */
import { existsSync, mkdtempSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { serve } from '../harness/server.js';

const SERIES = 20;
const COLLECTIONS = 5;
/** In milliseconds. */
const STEP = 20;
const PUSH = 100;
const CLICK = 500;
const EPOCH = Date.parse('2022-05-01T00:00:00Z');

const QUERY = `SELECT ?sensor (AVG(?value) AS ?mean) FROM STREAM <readings> [RANGE ${STEP}ms]
  WHERE { [] field:sensor ?sensor ; field:value ?value } GROUP BY ?sensor`;

export const WHY_NO_GROWTH =
  'a page draws by the clock and keeps the last 30 s, and the suite itself holds its heap level';

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
  if (executablePath === undefined) throw new Error('this suite needs chromium or google-chrome on the PATH');
  const server = await serve(['--store', mkdtempSync(join(bench.scratch, 'console-'))]);
  let browser;
  try {
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
    const page = await browser.newPage({ viewport: { width: 1366, height: 820 } });
    const thrown = new Promise((_, reject) => page.on('pageerror', reject));
    await Promise.race([measure(bench, server.url, page), server.failed, thrown]);
  } finally {
    await browser?.close();
    await server.stop();
  }
}

async function measure(bench, url, page) {
  const [periods, period] = [bench.size(10, 3), bench.size(60_000, 3000)];
  const send = async (method, path, type, body) => {
    const response = await fetch(url + path, { method, body, headers: { 'content-type': type } });
    const answer = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${answer}`);
  };
  await send('PUT', '/streams/readings', 'application/json', '{"from": "http", "format": "json", "idle": "1h"}');
  await send('PUT', '/queries/means', 'application/sparql-query', QUERY);
  await page.goto(`${url}/#/results?name=means&view=chart`);
  await page.getByRole('status').getByText('live').waitFor();

  let step = 0;
  const pushUpTo = async (last) => {
    let body = '';
    for (; step <= last; step++) body += recordsOf(step);
    if (body !== '') await send('POST', '/streams/readings', 'application/x-ndjson', body);
  };
  const firstSteps = 10;
  await pushUpTo(firstSteps);
  await page.getByRole('img', { name: `${SERIES} series` }).waitFor();
  const { x, y, height } = await page.locator('.chart-legend button').first().boundingBox();
  const devtools = await page.context().newCDPSession(page);
  await page.evaluate(watch);

  const started = performance.now();
  const elapsed = () => Math.min(periods * period, performance.now() - started);
  const lastStep = firstSteps + (periods * period) / STEP;
  const pushing = async () => {
    for (; step <= lastStep; await sleep(PUSH)) await pushUpTo(firstSteps + Math.floor(elapsed() / STEP));
  };
  const taken = [];
  const using = async () => {
    while (taken.length < periods) {
      for (; elapsed() < (taken.length + 1) * period; await sleep(CLICK))
        await page.mouse.click(x + 10, y + height / 2);
      const seen = await page.evaluate(() => window.watched);
      const usedSize = await heapOf(devtools);
      await page.evaluate(() => window.watchAfresh());
      taken.push({ ...seen, heap: usedSize });
      bench.report(`heap after ${(taken.length * period) / 1000} s`, usedSize / 2 ** 20, { unit: 'MB' });
    }
  };
  await Promise.all([pushing(), using()]);

  const points = lastStep * SERIES;
  await page.getByText(`${points.toLocaleString('en')} rows`).waitFor();
  const seconds = (performance.now() - started) / 1000;
  const label = await page.locator('.chart-panel [role=img]').getAttribute('aria-label');
  const quantile = (name, share) => {
    const sorted = taken.flatMap((one) => one[name]).sort((a, b) => a - b);
    return sorted[Math.ceil(share * sorted.length) - 1];
  };
  bench.report('points that reached the chart', (points - firstSteps * SERIES) / seconds, { unit: 'a second' });
  bench.report('points on the chart at the end', Number(/([\d,]+) points$/.exec(label)[1].replaceAll(',', '')), {
    unit: 'points',
  });
  bench.report('drawings', taken.reduce((sum, { drawings }) => sum + drawings, 0) / seconds, { unit: 'a second' });
  bench.report('click to frame, median', quantile('clicks', 0.5), { unit: 'ms' });
  bench.report('click to frame, 99th percentile', quantile('clicks', 0.99), { unit: 'ms', under: 200 });
  bench.report('gap between frames, 99th percentile', quantile('gaps', 0.99), { unit: 'ms', under: 100 });
  bench.report('gap between frames, longest', quantile('gaps', 1), { unit: 'ms' });
  // The page holds 30 s of these points, so a quick run ends while it still fills.
  if (periods * period > 60_000) {
    const heaps = taken.slice(1).map(({ heap }) => heap);
    bench.report("largest heap, over the second minute's", Math.max(...heaps) / heaps[0], { under: 1.1 });
  }
}

/** The page goes on allocating between a collection and the look after it, so this is the least of several. */
async function heapOf(devtools) {
  const sizes = [];
  while (sizes.length < COLLECTIONS) {
    await devtools.send('HeapProfiler.collectGarbage');
    sizes.push((await devtools.send('Runtime.getHeapUsage')).usedSize);
  }
  return Math.min(...sizes);
}

/** Waves with noise, so that no line is cheap to draw. */
function recordsOf(step) {
  const time = new Date(EPOCH + step * STEP).toISOString();
  const line = (_, i) => {
    const value = i + 2 * Math.sin(step / (40 + 7 * i)) + ((step * 7919 + i * 104_729) % 101) / 100;
    return `{"time":"${time}","sensor":"s${i}","value":${value.toFixed(3)}}\n`;
  };
  return Array.from({ length: SERIES }, line).join('');
}

/** Runs in the page. */
function watch() {
  let last;
  window.watchAfresh = () => {
    window.watched = { gaps: [], clicks: [], drawings: 0 };
    last = undefined;
  };
  window.watchAfresh();
  const frame = () => {
    const now = performance.now();
    if (last !== undefined) window.watched.gaps.push(now - last);
    last = now;
    requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
  addEventListener('click', ({ timeStamp }) => {
    requestAnimationFrame(() => setTimeout(() => window.watched.clicks.push(performance.now() - timeStamp)));
  });
  const { clearRect } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.clearRect = function (...edges) {
    window.watched.drawings++;
    clearRect.apply(this, edges);
  };
}
