import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { quadrill, start } from '../../cli/command.ts';
import { WRITE } from '../../http/raw.ts';
import { scratchFolder } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';

const open = useBrowser();
const [, WEATHER] = /```csv weather.csv\n(.*?)```/s.exec(readFileSync('docs/tutorial.md', 'utf8'));

/** What a program prints, as it comes. It runs in the repository, where Comunica is installed. */
function outputOf(code) {
  const words = ['--experimental-websocket', '--no-warnings', '--input-type=module', '--eval', code];
  const child = spawn(process.execPath, words, { env: { ...process.env, TOKEN: WRITE } });
  onTestFinished(() => void child.kill());
  let text = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (more) => (text = text.concat(more)));
  return () => text;
}

it('a new file reaches a live chart on the first screen, and the programs that it offers run', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'weather.csv'), WEATHER);
  const [, next] = /quadrill (serve \S+)/.exec((await quadrill(folder, 'init weather.csv')).stderr);
  const server = start(folder, `${next} --port 0`, { TMPDIR: folder, QUADRILL_WRITE_TOKEN: WRITE });
  onTestFinished(async () => void (server.child.kill('SIGKILL') && (await server.outcome)));
  const url = (await once(server.child.stdout, 'data'))[0].trim();

  const page = await open(url, { permissions: ['clipboard-read', 'clipboard-write'] });
  await page.getByRole('dialog').locator('input').fill(WRITE);
  await page.keyboard.press('Enter');
  const chart = page.getByRole('img', { name: /^Wind_km_h: 2 series/ });
  const points = async () => Number(/(\d+) points/.exec(await chart.getAttribute('aria-label'))[1]);
  // The file has two windows, so it takes the loop to get further.
  await expect.poll(points, { timeout: 15_000 }).toBeGreaterThan(Math.max(4, await points()));
  await page.getByRole('img', { name: /^Temperatur_°C: 2 series/ }).waitFor();

  const outputs = [];
  for (const name of [/WebSocket/, /Comunica/]) {
    const client = page.getByRole('region', { name });
    await client.getByRole('button', { name: 'Copy' }).click();
    await client.getByRole('button', { name: 'Copied' }).waitFor();
    const code = await page.evaluate(() => navigator.clipboard.readText());
    expect(code).not.toContain(WRITE);
    outputs.push(outputOf(code));
  }
  await expect.poll(outputs[0], { timeout: 15_000 }).toMatch(/Z \S+\/Garten \S+\/Wind_km_h \d/);
  await expect.poll(outputs[1], { timeout: 30_000 }).toMatch(/"sensor": "\S+\/Garten"[^}]*"mean": "\\"\d/);
}, 60_000);
