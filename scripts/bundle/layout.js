/** What is bundled, and where it goes. */
import { join } from 'node:path';
import { ROOT } from '../command.js';

export const DIST = join(ROOT, 'dist');
export const BUNDLE = join(DIST, 'bundle');

/** The modules, from dist, that are started by their path. The build leaves a launcher in the place of each. */
export const PROGRAMS = [
  'adapters/cli/main.js',
  'adapters/endpoint/main.js',
  'adapters/workers/main.js',
  'adapters/workers/files/main.js',
];

/** The commands, without the program that ends the process after one. */
export const COMMANDS = 'adapters/cli/program.js';

/** It gets a launcher too, so that a user's module shares the running engine. */
export const LIBRARY = 'adapters/index.js';
/** Where the library's own module is kept, for whoever bundles the engine again. */
export const LIBRARY_MODULE = 'adapters/index.module.js';

/** The packages that every command needs. They are part of Quadrill's script. */
export const INLINED = /^(?:commander|fastest-levenshtein|@traqula\/.*)$/;
/** The packages of many files that many commands need. Each is a script of its own. */
export const SEPARATE = ['n3', 'yaml', 'zod'];

/** The absolute path of each file that bundling adds to dist. */
export const BUNDLED_FILES = [
  ...['quadrill', ...SEPARATE].flatMap((name) => [`${name}.js`, `${name}.cache`]).map((file) => join(BUNDLE, file)),
  join(BUNDLE, 'load.js'),
  join(BUNDLE, 'LICENSES.txt'),
  join(DIST, LIBRARY_MODULE),
];
