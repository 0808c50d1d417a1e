/** What each release has kept must still open, and its programs still run. Where this fails, mend the code, never the set. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openStore } from '../../adapters/store/store.ts';
import { Backlog } from '../../adapters/webhook/backlog.ts';
import { digest } from '../../engine/runtime/identity.ts';
import { project } from '../pipeline/project.ts';
import { unpack } from './archive.ts';
import { onFlink } from './flink.ts';
import { moveFollowed, onSources } from './sources.ts';
import { surface } from './surface.ts';
import { pagesOf, quadrill, quadsIn, runProgram, started, surroundings } from './user.ts';

const KEPT = new URL('kept/', import.meta.url);
const RELEASES = readdirSync(KEPT).filter((name) => !name.startsWith('.'));
afterAll((await surroundings()).close);

function opened(release: string) {
  const folder = project({});
  unpack(readFileSync(new URL(`${release}/stored.br`, KEPT)), folder);
  return { folder, expected: JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')) };
}

async function serving(folder: string, pipeline: string, options = {}) {
  const server = await started(folder, pipeline, options);
  onTestFinished(server.close);
  return server;
}

/** Shows only the lines that differ. */
async function expectQuads(store: string, expected: string[]) {
  const [wanted, found] = [new Set(expected), new Set(await quadsIn(store))];
  const lacking = (these, those) => [...these].filter((line) => !those.has(line)).slice(0, 10);
  expect({ missing: lacking(wanted, found), extra: lacking(found, wanted) }).toEqual({ missing: [], extra: [] });
}

async function reaches(store: string, expected: string[]) {
  await vi.waitFor(() => expectQuads(store, expected), { timeout: 40_000, interval: 300 });
}

it('no public name of any release has gone', async () => {
  const names = new Set(await surface());
  const kept = RELEASES.flatMap((release) =>
    readFileSync(new URL(`${release}/surface.txt`, KEPT), 'utf8')
      .trim()
      .split(/\r?\n/),
  );
  expect(kept.filter((name) => !names.has(name))).toEqual([]);
});

describe.each(RELEASES)('of release %s', (release) => {
  it('the program compiles, and prints the same', async () => {
    const { folder, expected } = opened(release);
    expect(await runProgram(folder)).toBe(expected.printed);
  });

  it('the store and its dump hold every quad', async () => {
    const { folder, expected } = opened(release);
    await expectQuads(join(folder, 'store'), expected.atStop.store);
    await quadrill(folder, 'load', 'dump.nq', '--store', 'loaded');
    await expectQuads(join(folder, 'loaded'), expected.atStop.store);
  });

  it('a webhook is still owed its reports', async () => {
    const { folder, expected } = opened(release);
    const store = await openStore(join(folder, 'store'));
    onTestFinished(() => store.close());
    const backlog = new Backlog(store, 'panes', expected.webhook);
    const ends = [...new Set(readFileSync(join(folder, 'panes.csv'), 'utf8').match(/(?<=Z,)[^,]+Z/g))];
    expect(backlog.size.posts).toBe(ends.length);
    expect(JSON.parse(backlog.oldest()[0].body).window.end).toBe(ends[0]);
  });

  it.each([1, 2])(
    'the server goes on mid-window to the answers of an unbroken run, with %i threads',
    async (workers) => {
      const { folder, expected } = opened(release);
      const server = await serving(folder, 'pipeline.yaml', { workers });
      expect(server.warnings.filter((warning) => !warning.includes('one thread'))).toEqual([]);
      expect((await server.get('/queries/paused')).state).toBe('paused');
      await server.send(expected.rest.store);
      await reaches(join(folder, 'store'), expected.atEnd.store);
      expect(await pagesOf(server.url, '/ldes/paged')).toEqual(expected.atEnd.pages);
      await server.close();
      await expectQuads(join(folder, 'store'), expected.atEnd.store);
      expect(readFileSync(join(folder, 'panes.csv'), 'utf8')).toBe(expected.csv);
    },
  );

  it('a site delivers its spool, and the centre goes on', async () => {
    const { folder, expected } = opened(release);
    const centre = await serving(folder, 'centre.yaml');
    const site = await serving(folder, 'site.yaml');
    await site.send(expected.rest.site);
    await reaches(join(folder, 'centre'), expected.atEnd.centre);
    expect([centre.warnings, site.warnings]).toEqual([[], []]);
  });

  it('a followed file, a Kafka topic and its requests go on from their positions', async () => {
    const { folder, expected } = opened(release);
    const { past, rest, followedId, outputs, starts } = expected.sources;
    await moveFollowed(folder, followedId);
    expect(await onSources(folder, rest, past)).toEqual({ outputs, starts, troubles: [] });
  });

  it("Flink's workers go on from their state", async () => {
    const { folder, expected } = opened(release);
    const { records, savepoint, reports } = expected.flink;
    expect((await onFlink(folder, records, savepoint)).reports).toEqual(reports);
  });
});

describe('a later format is refused, and nothing is lost', () => {
  /** Each changes the folder, and gives what undoes that. */
  const inFile = (find: (folder: string) => string, from: RegExp, to: string) => async (folder: string) => {
    const [path, before] = [find(folder), readFileSync(find(folder), 'latin1')];
    writeFileSync(path, before.replace(from, to), 'latin1');
    return () => writeFileSync(path, readFileSync(path, 'latin1').replace(to, from.exec(before)[0]), 'latin1');
  };
  const inState = (key: string, change: (text: string, store) => string) => async (folder: string) => {
    const swap = async (make) => {
      const store = await openStore(join(folder, 'store'));
      const before = Buffer.from(store.state(key)).toString();
      store.saveState(key, Buffer.from(make(before, store)));
      await store.close();
      return before;
    };
    const before = await swap(change);
    return () => swap(() => before);
  };
  const laterSnapshot = (root: string, store) => {
    const [format, key] = root.split(' ');
    const index = JSON.stringify({
      ...JSON.parse(Buffer.from(store.state(`checkpoint/${key}`)).toString()),
      version: 99,
    });
    store.saveState(`checkpoint/${digest(index)}`, Buffer.from(index));
    return `${format} ${digest(index)}`;
  };
  const segmentIn = (folder: string) => {
    const log = join(folder, 'store/logs', digest('s'));
    return join(log, readdirSync(log)[0]);
  };

  it('in the store, the registrations, the checkpoint, its snapshot or a message log', async () => {
    const { folder, expected } = opened(RELEASES.at(-1));
    for (const change of [
      inFile((within) => join(within, 'store/quadrill-store.json'), /:\d+/, ':99'),
      inState('registry', (text) => text.replace(/"format":\d+/, '"format":99')),
      inState('checkpoint', (text) => text.replace(/^\d+/, '99')),
      inState('checkpoint', laterSnapshot),
      inFile(segmentIn, /log \d+/, 'log 99'),
    ]) {
      const undo = await change(folder);
      await expect(serving(folder, 'pipeline.yaml', { reset: true })).rejects.toThrow(
        /has format 99, .*upgrade Quadrill/,
      );
      await undo();
    }
    await (await serving(folder, 'pipeline.yaml')).send(expected.rest.store);
    await reaches(join(folder, 'store'), expected.atEnd.store);
  });
});

it.skipIf(process.platform === 'win32')(
  'only its owner can read the data of a store or a backup, which may hold passwords',
  async () => {
    const { folder } = opened(RELEASES.at(-1));
    await quadrill(folder, 'backup', 'copy', '--store', 'centre');
    await quadrill(folder, 'load', 'plant.ttl', '--store', 'new');
    expect(['copy', 'new'].map((store) => statSync(join(folder, store, 'data.mdb')).mode & 0o777)).toEqual([
      0o600, 0o600,
    ]);
  },
);
