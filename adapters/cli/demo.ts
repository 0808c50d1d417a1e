/** `quadrill demo`: the server with a use case of queries/, on generated data, until a signal stops it. */
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../../engine/errors.ts';
import { play } from '../demo/play.ts';
import { type Demo, loadDemo } from '../demo/use-cases.ts';
import { serveWith } from './serve.ts';
import type { ServeFlags } from './serve-flags.ts';
import { guideTo } from './serve-messages.ts';

export async function demo(name: string | undefined, flags: ServeFlags, stop: AbortSignal): Promise<void> {
  const { demo: loaded, pipeline } = await loadDemo(name ?? 'air');
  const { store } = flags;
  // Its data starts over, and would be late for the windows of an earlier run.
  if (store !== undefined && existsSync(store) && statSync(store).isDirectory() && readdirSync(store).length > 0)
    throw new UsageError('a demo starts afresh; give --store a new or empty folder', { file: store });
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-demo-'));
  try {
    const data = [...(flags.data ?? [])];
    if (loaded.data !== undefined) {
      const file = join(folder, 'data.ttl');
      writeFileSync(file, loaded.data());
      data.push(file);
    }
    const settings = { logLevel: 'error', ...flags, data, store: store ?? join(folder, 'store') };
    await serveWith(pipeline, settings, stop, async ({ url, hub, stopped, close }) => {
      if (!flags.quiet) process.stdout.write(guide(loaded, url));
      const ended = new AbortController();
      const signal = AbortSignal.any([stop, ended.signal]);
      const beside = loaded.beside?.(folder, signal);
      const playing = Promise.all([play(loaded, hub, signal), beside]);
      try {
        await Promise.race([stopped, playing.then(() => stopped)]);
      } catch (error) {
        if (!stop.aborted) throw error;
      } finally {
        ended.abort();
        await beside?.catch(() => {});
        await close();
      }
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function guide({ title, views }: Demo, url: string): string {
  const links = Object.entries({ 'The streams and queries': '#/', ...views });
  const addresses = Object.fromEntries(links.map(([label, link]) => [label, `${url}/${link}`]));
  return `\n${title}. The data is made up.\n${guideTo(addresses)}`;
}
