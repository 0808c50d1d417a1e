/** A pipeline's payload as one archive, which a worker has been seen to open. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../../../engine/errors.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import type { JobSettings } from '../dataflow.ts';
import { WORKER } from './bundle.ts';
import { filesIn } from './files-in.ts';
import { ship } from './ship.ts';
import { zipped } from './zip.ts';

const OPENING_LIMIT = 300_000;

export async function payloadOf(
  pipeline: Pipeline,
  settings: JobSettings,
  warn: (message: string) => void,
): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-payload-'));
  try {
    for (const message of await ship(pipeline, settings, folder)) warn(message);
    const archive = zipped(filesIn(folder));
    rehearse(folder);
    return archive;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A module that needs its own folder, or this environment, would otherwise fail on the cluster, again and again. */
function rehearse(cwd: string): void {
  const options = { cwd, env: {}, input: '', timeout: OPENING_LIMIT, maxBuffer: 2 ** 26, encoding: 'utf8' } as const;
  const { status, stderr, error } = spawnSync(process.execPath, [WORKER], options);
  if (status === 0) return;
  const reason = /^error: (.*)/m.exec(stderr)?.[1] ?? error?.message ?? stderr.trim().slice(-1000);
  throw new UsageError(reason.replaceAll(cwd, '…') || 'the worker ends as soon as it has loaded the functions');
}
