/**
 * The rules on layers: imports go one way, there is no cycle, and the engine does not touch the world.
 *
 * The last is what lets a replay give the same results, and the engine run in a worker or under another host.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { outline } from './syntax.js';

/** From the bottom up. A file may import from its own layer and from those before it. */
const LAYERS = [
  ['engine/errors.ts'],
  ['engine/terms/'],
  ['engine/language/'],
  ['engine/functions/', 'engine/analytics/'],
  ['engine/time/', 'engine/mapping/'],
  ['engine/reasoning/'],
  ['engine/operators/'],
  ['engine/plan/'],
  ['engine/runtime/'],
  ['adapters/'],
];

/** All that the engine may import from outside. Add a package only if it opens no file and no socket. */
const ENGINE_PACKAGES = [
  'node:crypto',
  'node:buffer',
  '@rdfjs/types',
  '@traqula',
  'fastest-levenshtein',
  'geographiclib-geodesic',
  'json-p3',
  'n3',
  're2js',
];

/** The one file that may load packages by `require`. This check cannot follow that, so the file is kept short. */
const LAZY_LIBRARIES = 'engine/functions/libraries.ts';

/** What the engine must not use, by what it should do instead. */
const WORLDLY = {
  'take the time from a Clock': ['Date.now', 'Date()', 'new Date()', 'performance'],
  'take timers from a Clock': ['setTimeout', 'setInterval', 'setImmediate', 'AbortSignal.timeout'],
  'use a seeded generator': [
    'Math.random',
    'crypto.getRandomValues',
    'crypto.randomBytes',
    'crypto.randomFillSync',
    'crypto.randomInt',
    'crypto.randomUUID',
  ],
  'leave that to an adapter': ['process', 'console', 'require', 'fetch', 'WebSocket'],
};
const REMEDIES = new Map(Object.entries(WORLDLY).flatMap(([remedy, names]) => names.map((name) => [name, remedy])));

/** @param {string} path */
function layerOf(path) {
  return LAYERS.findIndex((places) => places.some((place) => path.startsWith(place)));
}

/** @returns {string | undefined} */
function packageFault(path, specifier) {
  if (!path.startsWith('engine/')) return undefined;
  if (path === LAZY_LIBRARIES && specifier === 'node:module') return undefined;
  if (specifier === '') return 'the engine imports a module by a computed name; leave that to an adapter';
  if (ENGINE_PACKAGES.some((name) => specifier === name || specifier.startsWith(`${name}/`))) return undefined;
  return `the engine imports ${specifier}; leave that to an adapter, or see ENGINE_PACKAGES in scripts/layers/check.js`;
}

/** @returns {string | undefined} */
function directionFault(path, target) {
  const layer = layerOf(target);
  if (layer === -1) return `imports ${target}, which is in no layer`;
  return layer > layerOf(path) ? `imports ${target}, from a higher layer; move what both need down` : undefined;
}

/**
 * One cycle for each import that leads back to a file on the way to it.
 *
 * @param {Map<string, {target: string, line: number}[]>} graph
 * @returns {string[]}
 */
function cycleFaults(graph) {
  const faults = [];
  const seen = new Set();
  const visit = (path, trail) => {
    if (seen.has(path)) return;
    seen.add(path);
    for (const { target, line } of graph.get(path) ?? []) {
      const start = trail.indexOf(target);
      if (start === -1) visit(target, [...trail, target]);
      else faults.push(`${path}:${line}: import cycle: ${[...trail.slice(start), target].join(' → ')}`);
    }
  };
  for (const path of graph.keys()) visit(path, [path]);
  return faults;
}

/**
 * @param {ReadonlyMap<string, string>} sources each file's text, by its path from the root, with forward slashes
 * @returns {string[]} a line for each fault
 */
export function checkLayers(sources) {
  const faults = [];
  const graph = new Map();
  for (const [path, text] of sources) {
    const report = (line, fault) => fault && faults.push(`${path}:${line}: ${fault}`);
    if (layerOf(path) === -1) {
      report(1, 'this file is in no layer; see LAYERS in scripts/layers/check.js');
      continue;
    }
    const { imports, uses, errors } = outline(path, text);
    for (const { name, line } of errors) report(line, name);
    graph.set(path, []);
    for (const { name, line } of imports) {
      if (name.startsWith('.')) {
        const target = posix.join(posix.dirname(path), name).replace(/\.js$/, '.ts');
        graph.get(path).push({ target, line });
        report(line, directionFault(path, target));
      } else {
        report(line, packageFault(path, name));
      }
    }
    for (const { name, line } of path.startsWith('engine/') ? uses : []) {
      if (REMEDIES.has(name)) report(line, `the engine uses ${name}; ${REMEDIES.get(name)}`);
    }
  }
  return [...new Set([...faults, ...cycleFaults(graph)])];
}

/**
 * @param {string} root
 * @returns {Map<string, string>}
 */
export function readSources(root) {
  const paths = ['engine', 'adapters'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => posix.join(folder, ...path.split(sep))),
  );
  const code = paths.filter((path) => /\.[cm]?tsx?$/.test(path)).sort();
  return new Map(code.map((path) => [path, readFileSync(join(root, path), 'utf8')]));
}
