/**
 * Rewrites what a module can do and a script cannot: `import.meta.url`, and importing what is not in the script.
 *
 * Invariant: a package is still loaded only when a module that imports it is, and `import.meta.url` is still the
 * module's own place in dist.
 */
import { isBuiltin } from 'node:module';
import { parseSync } from 'oxc-parser';
import { INLINED, SEPARATE } from './layout.js';

const isInScript = (specifier) => specifier.startsWith('.') || INLINED.test(specifier);
/** Most modules import only their neighbours, and need not be parsed. */
const MAY_REACH_OUT = /\bimport\.meta\b|\bimport\(|\b(?:from|import) ['"][^.]/;

/**
 * @param {string} path from dist, with forward slashes
 * @param {string} text
 */
export function relink(path, text) {
  if (!MAY_REACH_OUT.test(text)) return text;
  const { staticImports, dynamicImports, importMetas } = parseSync(path, text).module;
  const edits = [
    ...staticImports.filter(({ moduleRequest }) => !isInScript(moduleRequest.value)).map(declarations),
    ...dynamicImports.flatMap(({ start, end, moduleRequest }) => {
      const specifier = /^['"]([^'"]+)['"]$/.exec(text.slice(moduleRequest.start, moduleRequest.end))?.[1];
      if (specifier !== undefined && isInScript(specifier)) return [];
      return SEPARATE.includes(specifier)
        ? { start, end, code: `(async () => ${namespaceOf(specifier)})()` }
        : { start, end: start, code: 'bundleHost.' };
    }),
    ...importMetas.map(({ start, end }) => {
      if (!text.startsWith('.url', end)) throw new Error(`${path}: of import.meta, the bundle has only url`);
      return { start, end: end + '.url'.length, code: `bundleHost.urlOf(${JSON.stringify(path)})` };
    }),
  ];
  return edits
    .sort((a, b) => b.start - a.start)
    .reduce((result, { start, end, code }) => result.slice(0, start) + code + result.slice(end), text);
}

function namespaceOf(specifier) {
  const name = JSON.stringify(specifier);
  if (isBuiltin(specifier)) return `bundleHost.require(${name})`;
  return SEPARATE.includes(specifier) ? `bundleHost.load(${name})` : `(await bundleHost.import(${name}))`;
}

/** What stands for one import statement. */
function declarations({ start, end, moduleRequest: { value: specifier }, entries }) {
  const namespace = namespaceOf(specifier);
  const lines = entries.map(({ importName: { kind, name }, localName }) => {
    const isWhole = kind === 'NamespaceObject' || (kind === 'Default' && isBuiltin(specifier));
    return `const ${localName.value} = ${namespace}${isWhole ? '' : `.${name ?? 'default'}`};`;
  });
  return { start, end, code: lines.join(' ') || `${namespace};` };
}
