/**
 * Compiles the source into dist, and bundles it there.
 *
 * Invariant: afterwards dist holds what this build emitted and nothing else. It is pruned and never emptied, so a
 * process that is running from it goes on.
 */
import { chmodSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BUNDLED_FILES } from './bundle/layout.js';
import { QUADRILL, ROOT, run, runTool } from './command.js';
import { bundleConsole } from './console.js';
import { install } from './dependencies.js';
import { compileKernels } from './kernel.js';

/**
 * Removes every file below the folder that is not to be kept, and the folders which that leaves empty.
 *
 * @param {string} folder
 * @param {ReadonlySet<string>} kept absolute paths
 */
export function prune(folder, kept) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) {
      prune(path, kept);
      if (readdirSync(path).length === 0) rmdirSync(path);
    } else if (!kept.has(path)) {
      rmSync(path);
    }
  }
}

/** Installs what is missing, then builds. */
export function build() {
  install();
  compileKernels();
  const { stdout } = runTool('typescript', 'tsc', ['--listEmittedFiles'], {
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  const emitted = [...stdout.matchAll(/^TSFILE: +(.+)$/gm)].map(([, path]) => resolve(ROOT, path));
  run(process.execPath, ['scripts/bundle/write.js']);
  chmodSync(join(ROOT, QUADRILL), 0o755);
  // V8 takes a cache only under the flags that it was made with.
  const env = { ...process.env, NODE_OPTIONS: '' };
  run(process.execPath, ['scripts/bundle/warm.js'], { stdio: ['ignore', 'ignore', 'inherit'], env });
  prune(join(ROOT, 'dist'), new Set([...emitted, ...BUNDLED_FILES, ...bundleConsole()]));
}
