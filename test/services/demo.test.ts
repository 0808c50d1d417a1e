import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { quadrill, start } from '../cli/command.ts';
import { bearer, WRITE } from '../http/raw.ts';
import { scratchFolder } from '../http/serving.ts';

/** For each demo, what its stored results must come to hold. */
const SIGHTS = {
  air: ['[] field:cell "cell_15" ; field:median []', '[] qd:query "ranking-day"'],
  edge: ['[] field:mean [] ; field:records ?n FILTER (?n > 1000)', '[] field:word "the" ; field:count []'],
  machines: ['[] field:property [] ; field:anomaly true', '[] field:machine [] ; field:count []'],
  plant: ['[] field:fault [] ; field:machines 7', '[] field:temperature [] ; field:anomaly true'],
  rooms: ['[] field:examples [] ; field:error []', '[] field:room [] ; field:temperature ?t FILTER (?t > 20)'],
  wearables: ['[] field:max_x [] ; field:anomaly true', '[] field:max_x [] ; field:anomaly false'],
};

it.each(Object.entries(SIGHTS))(
  'shows %s behind a token, and leaves nothing',
  async (name, patterns) => {
    const folder = scratchFolder();
    const environment = { TMPDIR: folder, QUADRILL_WRITE_TOKEN: WRITE, NODE_DISABLE_COMPILE_CACHE: '1' };
    const { child, outcome } = start(folder, `demo ${name === 'air' ? '' : name} --port 0`, environment);
    onTestFinished(() => void child.kill('SIGKILL'));
    const [url] = (await once(child.stdout, 'data'))[0].split('\n');
    const get = async (path) => (await fetch(`${url}/${path}`, { headers: bearer(WRITE) })).json();
    for (const pattern of patterns) {
      const holds = async () => (await get(`sparql?${new URLSearchParams({ query: `ASK { ${pattern} }` })}`)).boolean;
      await expect.poll(holds, { timeout: 60_000, interval: 500, message: pattern }).toBe(true);
    }
    const [{ streams }, { queries }] = [await get('streams'), await get('queries')];
    expect([...streams, ...queries].filter(({ state, counts }) => state !== 'running' || counts.late > 0)).toEqual([]);

    child.kill(name === 'air' ? 'SIGINT' : 'SIGTERM');
    const { status, stdout, stderr } = await outcome;
    expect([status, stderr, readdirSync(folder)]).toEqual([0, '', []]);
    const linked = Array.from(stdout.matchAll(/#\/results\?name=([\w-]+)/g), (match) => match[1]);
    expect(linked).not.toEqual([]);
    expect(queries.map((query) => query.name)).toEqual(expect.arrayContaining(linked));
  },
  200_000,
);

it('lists the demos for a name that is none', async () => {
  const { status, stderr } = await quadrill(scratchFolder(), 'demo ../air');
  expect([status, stderr]).toEqual([2, `there is no demo "../air"; the demos are ${Object.keys(SIGHTS).join(', ')}\n`]);
});

it('keeps its made-up data out of a store that is in use', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'data.mdb'), '');
  const { status, stderr } = await quadrill(folder, 'demo --port 0 --store .');
  expect([status, stderr]).toEqual([2, expect.stringContaining('a new or empty folder')]);
});
