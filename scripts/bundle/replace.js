/** Writes a file in one step, so that a process that starts meanwhile finds the old one or the new. */
import { renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/**
 * @param {string | URL} file
 * @param {string | Buffer} contents
 */
export function replace(file, contents) {
  const path = file instanceof URL ? fileURLToPath(file) : file;
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, contents);
  renameSync(draft, path);
}
