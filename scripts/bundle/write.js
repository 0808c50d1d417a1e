/** Turns the compiler's output into the bundle and its launchers. Node takes longer to load 500 modules than to run them. */
import { mkdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseSync } from 'oxc-parser';
import { BUNDLE, DIST, LIBRARY, LIBRARY_MODULE, PROGRAMS } from './layout.js';
import { replace } from './replace.js';
import { bundleScripts } from './scripts.js';

/** @param {string} path @param {string} use what is done with the module's exports */
function launcher(path, use) {
  const loader = posix.relative(posix.dirname(path), 'bundle/load.js');
  return `import { load } from '${loader}';\n\n${use} load('quadrill')['${path}']();\n`;
}

const files = await bundleScripts();
files.set('load.js', readFileSync(new URL('load.js', import.meta.url), 'utf8'));
mkdirSync(BUNDLE, { recursive: true });
for (const [name, text] of files) replace(join(BUNDLE, name), text);

const library = readFileSync(join(DIST, LIBRARY), 'utf8');
const names = parseSync(LIBRARY, library).module.staticExports.flatMap(({ entries }) =>
  entries.map(({ exportName }) => exportName.name),
);
if (names.includes(null)) throw new Error(`${LIBRARY}: the bundle needs each export by name`);
replace(join(DIST, LIBRARY_MODULE), library);
replace(join(DIST, LIBRARY), launcher(LIBRARY, `export const { ${names.join(', ')} } =`));
for (const path of PROGRAMS) replace(join(DIST, path), `#!/usr/bin/env node\n${launcher(path, 'await')}`);
