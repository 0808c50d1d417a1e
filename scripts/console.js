/** Bundles the console's browser code, with all that it uses, so that the installed package serves it offline. */
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { ROOT } from './command.js';

export const CONSOLE_SOURCE = 'adapters/console/web';

/** @returns {string[]} the absolute paths of the files written */
export function bundleConsole() {
  // It may have been installed only just now.
  const { buildSync } = createRequire(import.meta.url)('esbuild');
  const { metafile } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: ['main.tsx', 'icon.svg'].map((file) => join(CONSOLE_SOURCE, file)),
    outdir: 'dist/adapters/console/assets',
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    metafile: true,
    loader: { '.svg': 'copy' },
    logLevel: 'warning',
  });
  return Object.keys(metafile.outputs).map((path) => resolve(ROOT, path));
}
