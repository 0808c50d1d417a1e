/**
 * Runs the bundle's scripts, each at most once in a thread. The build copies this file into dist/bundle.
 *
 * Beside a script lies V8's bytecode for it, from the build. V8 itself checks only its version, its flags and the
 * source's length, so a cache opens with a label of the exact source and Node. Without a cache that fits, the script is
 * compiled as any other. Nothing is written at run time.
 */
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
// Importing one of Node's modules would also load all that its lazy properties lead to.
const { isAscii } = require('node:buffer');
const { readFileSync } = require('node:fs');
const { fileURLToPath } = require('node:url');
const { Script } = require('node:vm');

/** @type {Map<string, {script: Script, label: Buffer, cacheFile: URL, exports: any}>} */
export const scripts = new Map();

/** What a script reaches the world by, under the name `bundleHost`. */
const host = {
  require,
  load,
  import: (specifier, options) => import(specifier, options),
  urlOf: (module) => new URL(`../${module}`, import.meta.url).href,
};

/** @param {string} name */
export function load(name) {
  if (!scripts.has(name)) {
    const filename = fileURLToPath(new URL(`${name}.js`, import.meta.url));
    const bytes = readFileSync(filename);
    // The first line holds a digest of the rest.
    const label = Buffer.from(`${process.version} ${process.arch} ${bytes.subarray(0, bytes.indexOf('\n'))}\n`);
    const cacheFile = new URL(`${name}.cache`, import.meta.url);
    const source = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
    const script = new Script(source, { filename, cachedData: bytecode(cacheFile, label) });
    scripts.set(name, { script, label, cacheFile, exports: script.runInThisContext()(host, require) });
  }
  return scripts.get(name).exports;
}

function bytecode(file, label) {
  try {
    const bytes = readFileSync(file);
    return label.equals(bytes.subarray(0, label.length)) ? bytes.subarray(label.length) : undefined;
  } catch {
    return undefined;
  }
}
