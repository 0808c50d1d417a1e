import { expect, it } from 'vitest';
import { serving } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';

const open = useBrowser();
const ground = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);

it("follows the system's theme until the user chooses one, and remembers that", async () => {
  const { url } = await serving();
  const page = await open(url, { colorScheme: 'dark' });
  await page.getByRole('link', { name: 'Quadrill' }).waitFor();
  const dark = await ground(page);
  await page.getByRole('button', { name: 'Switch to the light theme' }).press('Enter');
  await page.reload();
  await page.getByRole('button', { name: 'Switch to the dark theme' }).waitFor();
  expect(await ground(page)).not.toBe(dark);
});

it('says when the server is away, and finds it again', async () => {
  const { url, folder, close } = await serving();
  const page = await open(`${url}/#/nowhere`);
  await page.getByText('There is no such page').waitFor();
  await close();
  await page.getByText('Reconnecting…').waitFor();
  await serving({ folder, port: Number(new URL(url).port) });
  await expect.poll(() => page.getByText('Reconnecting…').count(), { timeout: 20_000 }).toBe(0);
});
