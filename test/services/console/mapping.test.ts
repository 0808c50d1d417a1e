import { expect, it } from 'vitest';
import { EXAMPLES } from '../../../adapters/console/web/mapping/examples.ts';
import { serving } from '../../http/serving.ts';
import { useBrowser } from './browser.ts';
import { retype } from './retype.ts';

const open = useBrowser();
const HTML = '<img src=x onerror=alert(1)>';
const MAPPING = `mappings:
  m:
    sources: [[in.csv~csv]]
    s: urn:s:$(sensor)
    po: [[urn:note, $(note)], [urn:see, $(see)~iri]]
`;

it('lifts as the user types, places errors, and declares a stream that lifts alike', async () => {
  const { url, send } = await serving();
  const page = await open(`${url}/#/mapping`);
  const triples = page.getByRole('region', { name: 'Triples' });
  const [sample, mapping] = ['Sample', 'Mapping'].map((name) => page.getByRole('textbox', { name, exact: true }));
  await triples.getByText('2024-03-01T07:00:00.000Z').waitFor();
  for (const [i, value] of [
    [1, '"1480"'],
    [2, '"3.2"'],
    [3, 'field:humidity'],
  ]) {
    await page.getByLabel('Examples').selectOption({ label: EXAMPLES[i].title });
    await triples.getByText(value).waitFor();
  }

  await retype(sample, `seen,sensor,level,note,see\n2022-05-01T00:00:00Z,a,7,${HTML},javascript:alert(1)`);
  await page.getByLabel('Time field').fill('');
  await page.getByRole('button', { name: 'Suggest one' }).click();
  await triples.getByText('sosa:hasSimpleResult').waitFor();
  await retype(mapping, '@prefix rml: <http://w3id.org/rml/> .\n<#m> rlm:subject 1 .');
  await triples.getByRole('alert').getByText('Line 2 of the mapping').waitFor();
  expect(await mapping.locator('.cm-lintRange-error').textContent()).toContain('rlm');
  await retype(mapping, MAPPING);
  await triples.getByText(HTML).waitFor();
  await triples.getByText('<javascript:alert(1)>').waitFor();
  expect(await triples.locator('img, a').count()).toBe(0);

  await send('PUT', '/streams/levels', { from: 'http' });
  await page.getByLabel('Name of the stream').fill('levels');
  await page.keyboard.press('Enter');
  await page.getByText('A stream of this name exists').waitFor();
  expect((await (await send('GET', '/streams/levels/status')).json()).stored).toBe(false);
  await page.getByRole('button', { name: 'Replace it' }).click();
  await page.getByRole('button', { name: 'Push the sample' }).click();
  await page.getByText('The sample is pushed').waitFor();
  const stored = async () => (await send('GET', '/store', undefined, { accept: 'application/n-quads' })).text();
  await expect.poll(stored, { timeout: 20_000 }).toContain(`<urn:s:a> <urn:note> "${HTML}"`);
});
