/**
 * A store's folder and its format version.
 *
 * The version is in a file of its own, so that it can be read whatever becomes of the rest. Nothing reaches LMDB
 * before these checks, because it trusts its files.
 */
import { statSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { QuadrillError, UnreadableState } from '../../engine/errors.ts';
import { refuseLater } from './later-format.ts';

/** It also covers whatever in the state table has no version of its own. */
const FORMAT_VERSION = 1;
export const MARKER = 'quadrill-store.json';
const DATA = 'data.mdb';
const LMDB_MAGIC = Buffer.from(new Uint32Array([0xbeefc0de]).buffer);

/** Makes sure that the folder holds a store that this version can read, and starts one where it may. */
export async function prepareFolder(directory: string, readOnly: boolean): Promise<void> {
  const names = await namesIn(directory);
  if (names.includes(MARKER)) {
    checkVersion(directory, await readFile(join(directory, MARKER), 'utf8'));
    const started = names.includes(DATA) && (await holdsData(directory));
    if (readOnly && !started) throw missingStore(directory);
    return;
  }
  const foreign = names.find(isForeign);
  if (foreign !== undefined) {
    const reason = `not a Quadrill store: it holds "${foreign}" and no ${MARKER}`;
    throw new QuadrillError(`${reason}; name a store${readOnly ? '' : ', or a new or empty folder'}`, {
      file: directory,
    });
  }
  if (readOnly) throw missingStore(directory);
  await mkdir(directory, { recursive: true });
  const draft = join(directory, `.${MARKER}.${crypto.randomUUID()}`);
  await writeFile(draft, `${JSON.stringify({ format: FORMAT_VERSION })}\n`, { flush: true });
  await rename(draft, join(directory, MARKER));
}

/** A fresh volume or a checked-out folder is not quite empty. */
export function isForeign(name: string): boolean {
  return !name.startsWith('.') && name !== 'lost+found';
}

export function dataSize(directory: string): number {
  return statSync(join(directory, DATA)).size;
}

export function missingStore(directory: string): QuadrillError {
  return new QuadrillError('there is no store here; check the path, or write to it first', { file: directory });
}

export function damagedStore(directory: string, sign: string): UnreadableState {
  return new UnreadableState(`the store is damaged: ${sign}; restore it from a backup`, { file: directory });
}

async function namesIn(directory: string): Promise<string[]> {
  try {
    return await readdir(directory);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return [];
    if (code === 'ENOTDIR') throw new QuadrillError('a store is a folder, and this is a file', { file: directory });
    throw error;
  }
}

function checkVersion(directory: string, marker: string): void {
  const format = Number(/"format"\s*:\s*(\d+)/.exec(marker)?.[1]);
  refuseLater('the store', format, FORMAT_VERSION, directory);
  if (format !== FORMAT_VERSION) throw damagedStore(directory, `${MARKER} names no known format`);
}

async function holdsData(directory: string): Promise<boolean> {
  const file = await open(join(directory, DATA));
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(64), 0, 64, 0);
    if (bytesRead > 0 && !buffer.includes(LMDB_MAGIC)) throw damagedStore(directory, `${DATA} is not an LMDB file`);
    return bytesRead > 0;
  } finally {
    await file.close();
  }
}
