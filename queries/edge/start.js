/** `node queries/edge/start.js [SECONDS]`: three sites and a centre, until Ctrl+C or for so many seconds of records. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freeLink, runSites, SITES, startLayer } from './layers.js';

const [, , written] = process.argv;
if (written !== undefined && !/^[1-9]\d{0,6}$/.test(written)) {
  process.stderr.write('usage: node queries/edge/start.js [SECONDS]\n');
  process.exit(2);
}
const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());
const folder = mkdtempSync(join(tmpdir(), 'quadrill-edge-'));
const link = await freeLink();
const runs = [
  startLayer('centre', { EDGE_FROM: link, EDGE_SITES: Object.keys(SITES).join() }, stop.signal).ended,
  runSites(link, folder, stop.signal, { seconds: written && Number(written) }),
];
try {
  await Promise.all(runs);
} catch (error) {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
} finally {
  stop.abort();
  await Promise.allSettled(runs);
  rmSync(folder, { recursive: true, force: true });
}
