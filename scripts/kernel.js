/**
 * Compiles each kernel from AssemblyScript into a module that holds its bytes, since the engine opens no file.
 *
 * The module names the hash of all that it was made from, so the slow compiler is loaded only after a change.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, readJson, runTool } from './command.js';

/** Each kernel's folder and runtime. Neither makes a managed object, and only HTM's needs the allocator. */
const KERNELS = [
  ['engine/analytics/htm/kernel', 'minimal'],
  ['adapters/formats/kernel', 'stub'],
];
const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--use', 'abort='];

export function compileKernels() {
  for (const [source, runtime] of KERNELS) compileKernel(source, [...FLAGS, '--runtime', runtime]);
}

/**
 * @param {string} source
 * @param {string[]} flags
 */
function compileKernel(source, flags) {
  const module = join(ROOT, `${source}.generated.ts`);
  const { version } = readJson(join(ROOT, 'node_modules', 'assemblyscript', 'package.json'));
  const hash = createHash('sha256').update([version, ...flags].join(' '));
  for (const file of readdirSync(join(ROOT, source)).sort()) hash.update(readFileSync(join(ROOT, source, file)));
  const heading = `// Made by scripts/kernel.js from ${hash.digest('hex')}.\n`;
  if (existsSync(module) && readFileSync(module, 'utf8').startsWith(heading)) return;

  const folder = mkdtempSync(join(tmpdir(), 'quadrill-kernel-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const binary = join(folder, 'kernel.wasm');
  runTool('assemblyscript', 'asc', [`${source}/exports.ts`, ...flags, '--outFile', binary]);
  // A test that runs meanwhile must not see half a module.
  const draft = `${module}.${process.pid}`;
  writeFileSync(draft, `${heading}export const KERNEL: string = '${readFileSync(binary, 'base64')}';\n`);
  renameSync(draft, module);
}
