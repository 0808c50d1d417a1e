/**
 * `npm test` and its kin: builds, since some tests run the compiled command, then runs Vitest.
 *
 * QUADRILL_BUILD=no leaves dist as it is. Suites that run at once need that, or one would load what the other rewrites.
 */
import { runTool } from './command.js';
import { build } from './compile.js';

if (process.env.QUADRILL_BUILD !== 'no') build();
runTool('vitest', 'vitest', ['run', ...process.argv.slice(2)], { env: { ...process.env, NODE_ENV: 'test' } });
