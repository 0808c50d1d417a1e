/**
 * Joins modules into the scripts that load.js runs. A module in a script is still evaluated only when it is first
 * imported. Nothing is minified, so a stack trace names each function, and a comment above it names its module.
 */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { ROOT, readJson } from '../command.js';
import { COMMANDS, DIST, LIBRARY, PROGRAMS, SEPARATE } from './layout.js';
import { relink } from './relink.js';

/** @type {import('esbuild').Plugin} */
const RELINK = {
  name: 'relink',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!path.startsWith(DIST + sep)) return undefined;
      return { contents: relink(relative(DIST, path).replaceAll(sep, '/'), readFileSync(path, 'utf8')) };
    });
  },
};

/** @returns {Promise<Map<string, string>>} the text of each file for dist/bundle, by its name */
export async function bundleScripts() {
  // `require` makes the build fail if the library comes to await at its top level, which would break it for CommonJS.
  const entries = [
    `'${LIBRARY}': () => require('./${LIBRARY}')`,
    ...[...PROGRAMS, COMMANDS].map((path) => `'${path}': () => import('./${path}')`),
  ];
  const scripts = await Promise.all([
    script('quadrill', `bundleExports = { ${entries.join(', ')} };`),
    ...SEPARATE.map((name) => script(name, `import * as all from '${name}'; bundleExports = all;`)),
  ]);
  const inputs = scripts.flatMap((one) => one.inputs);
  return new Map([...scripts.map(({ name, text }) => [`${name}.js`, text]), ['LICENSES.txt', licences(inputs)]]);
}

async function script(name, contents) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    stdin: { contents, resolveDir: DIST },
    bundle: true,
    // The one format that lets a module await at its top level. With no import or export left, it is a script too.
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    legalComments: 'none',
    plugins: [RELINK],
    metafile: true,
    write: false,
    logLevel: 'warning',
  });
  const code = `(function (bundleHost, require) { 'use strict'; let bundleExports;\n${inAscii(outputFiles[0].text)}return bundleExports; })\n`;
  const digest = createHash('sha256').update(code).digest('hex');
  return { name, text: `// ${digest}\n${code}`, inputs: Object.keys(metafile.inputs) };
}

/**
 * V8 keeps a script's text, at two bytes a character if one character needs them. esbuild escapes all but those in
 * comments, regular expressions and tagged templates. An escape means the same there, unless a backslash stands before
 * it or the template is read raw.
 */
function inAscii(code) {
  if (/(?:\\|String\.raw`[^`]*)\P{ASCII}/u.test(code)) return code;
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The name, version and licence of each package that one of the files belongs to. */
function licences(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = readJson(join(ROOT, folder, 'package.json'));
    const texts = readdirSync(join(ROOT, folder))
      .filter((file) => /^(?:licen[cs]e|notice)/i.test(file))
      .map((file) => readFileSync(join(ROOT, folder, file), 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return `${['The scripts in this folder hold code of these packages.', ...notices].join('\n\n----\n\n')}\n`;
}
