/**
 * Bundles the worker, users' functions and all that they import into plain JavaScript, which Node runs on any system.
 *
 * Invariant: they share one copy of the engine, and what is imported only when it is needed stays so.
 */
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildFailure, type BuildOptions, build, type Plugin } from 'esbuild';
import { UsageError } from '../../../engine/errors.ts';
import { LIBRARIES } from '../../../engine/functions/libraries.ts';
import { assets } from './assets.ts';

/** The worker's path in the payload. */
export const WORKER = 'engine/worker.js';

/** Packages of Quadrill's own that no worker calls for. Some are native, and the others large. */
const LEFT_BEHIND =
  /^(?:lmdb|oxigraph|jiti|esbuild|mqtt|amqplib|cassandra-driver|fastify|ws|pino|prom-client|@(?:fastify|platformatic)\/.*)$/;
/** Quadrill's modules that lead only to such packages. */
const SERVERS = /[\\/](?:library[\\/]serve|store[\\/]store|verify[\\/]verifier|kafka[\\/](?:cursor|producer))\.[jt]s$/;

/** CommonJS in a bundle of modules finds Node's own through this. */
const REQUIRE =
  "import { createRequire as quadrillRequire } from 'node:module'; const require = quadrillRequire(import.meta.url);";

const COMMON: BuildOptions = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'silent' };

function own(path: string): string {
  return fileURLToPath(new URL(`../../${path}${extname(import.meta.url)}`, import.meta.url));
}

/** Gives the path in the payload of each module's bundle. */
export async function bundleEngine(
  folder: string,
  modules: readonly string[],
  warn: (message: string) => void,
  entry = own('flink/worker/main'),
): Promise<string[]> {
  const outdir = resolve(folder, 'engine');
  const users = modules.map((file, i) => ({ in: resolve(file), out: `functions-${i}` }));
  const { resolve: locate } = createRequire(import.meta.url);
  await Promise.all([
    build({
      ...COMMON,
      entryPoints: [{ in: entry, out: 'worker' }, ...users],
      outdir,
      format: 'esm',
      splitting: true,
      banner: { js: REQUIRE },
      plugins: modules.length > 0 ? [QUADRILL, assets(outdir, [ADAPTERS, ENGINE], warn)] : [QUADRILL],
    }).catch(refuse),
    // The engine asks for these by a name that no bundler sees.
    build({
      ...COMMON,
      entryPoints: [...LIBRARIES, 'tinyglobby'].map((name) => ({ in: locate(name), out: `${name}/index` })),
      outdir: join(outdir, 'node_modules'),
      format: 'cjs',
    }),
  ]);
  writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
  return users.map(({ out }) => `engine/${out}.js`);
}

const ADAPTERS = fileURLToPath(new URL('../../', import.meta.url));
const ENGINE = fileURLToPath(new URL('../../../engine/', import.meta.url));
/** In dist, index.js only launches the build's own bundle. */
const LIBRARY = own(import.meta.url.endsWith('.ts') ? 'index' : 'index.module');

/** As in one process, `quadrill` is the copy that is running. A user's module gets any other package that it imports. */
const QUADRILL: Plugin = {
  name: 'quadrill',
  setup(bundler) {
    bundler.onResolve({ filter: /^quadrill$/ }, () => ({ path: LIBRARY }));
    for (const filter of [LEFT_BEHIND, SERVERS]) {
      bundler.onResolve({ filter }, ({ importer, kind }) =>
        importer.startsWith(ADAPTERS) && (filter === LEFT_BEHIND || kind === 'dynamic-import')
          ? { external: true, sideEffects: false }
          : undefined,
      );
    }
  },
};

function refuse(cause: BuildFailure): never {
  const [first] = cause.errors ?? [];
  if (!first?.location) throw cause;
  const { file, line, column } = first.location;
  const reason = /"\.node" files/.test(first.text)
    ? 'a native module cannot be shipped, since a task manager may have another system; use JavaScript or WebAssembly'
    : `cannot be shipped: ${first.text}`;
  throw new UsageError(reason, { file, line, column: column + 1 }, { cause });
}
