/** Ships the files that a user's module, or a package that it imports, names as `new URL('./FILE', import.meta.url)`. */
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, extname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Loader, Plugin } from 'esbuild';
import { digest } from '../../../engine/runtime/identity.ts';

const ASSET = /\bnew URL\(\s*(['"`])([^'"`$\\:\n]+)\1(?=\s*,\s*import\.meta\.url\s*,?\s*\))/g;
/** What a task manager does not have. Packages look at these for reasons of their own, so only users' modules are told. */
const SURROUNDINGS = [
  [/\bprocess\.env\b/, "reads the environment, which on Flink is the task manager's"],
  [
    /\bimport\.meta\.(?:dir|file)name\b|\b__(?:dir|file)name\b|\bprocess\.cwd\(/,
    "names a folder that is not shipped; import the file, or write new URL('./FILE', import.meta.url)",
  ],
] as const;

/** `outdir` holds every bundle. Files below one of `own` are Quadrill's, and are left alone. */
export function assets(outdir: string, own: readonly string[], warn: (message: string) => void): Plugin {
  const copy = (path: string): string => {
    const bytes = readFileSync(path);
    const name = `assets/${digest(bytes.toString('base64'))}-${basename(path).replace(/[^\w.-]/g, '_')}`;
    mkdirSync(join(outdir, 'assets'), { recursive: true });
    writeFileSync(join(outdir, name), bytes);
    return `./${name}`;
  };
  return {
    name: 'assets',
    setup(bundler) {
      bundler.onLoad({ filter: /\.[cm]?[jt]s$/ }, ({ path }) => {
        if (own.some((folder) => path.startsWith(folder))) return undefined;
        const text = readFileSync(path, 'utf8');
        for (const [pattern, doubt] of /[\\/]node_modules[\\/]/.test(path) ? [] : SURROUNDINGS) {
          const found = pattern.exec(text);
          if (found) warn(`${relative('.', path)}:${text.slice(0, found.index).split('\n').length}: this ${doubt}`);
        }
        const contents = text.replace(ASSET, (whole, _, written) => {
          const file = fileURLToPath(new URL(written, pathToFileURL(path)));
          return statSync(file, { throwIfNoEntry: false })?.isFile() ? `new URL('${copy(file)}'` : whole;
        });
        return contents === text ? undefined : { contents, loader: extname(path).slice(-2) as Loader };
      });
    },
  };
}
