/** `npm run typecheck`: the compiler's checks on the source alone, with nothing written to dist. */
import { runTool } from './command.js';
import { CONSOLE_SOURCE } from './console.js';
import { install } from './dependencies.js';
import { compileKernels } from './kernel.js';

install();
compileKernels();
runTool('typescript', 'tsc', ['--noEmit']);
runTool('typescript', 'tsc', ['--project', CONSOLE_SOURCE]);
