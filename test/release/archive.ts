/** A folder as one compressed file: a line of JSON with each path and size, then the files' bytes. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

/** `secrets` are texts that no file may hold. */
export function pack(folder: string, secrets: string[]): Buffer {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile() && !path.endsWith('lock.mdb'))
    .sort();
  const files = paths.map((path) => readFileSync(join(folder, path)));
  for (const [i, bytes] of files.entries())
    for (const secret of secrets) if (bytes.includes(secret)) throw new Error(`${paths[i]} holds ${secret}`);
  const index = JSON.stringify(paths.map((path, i) => [path.replaceAll(sep, '/'), files[i].length]));
  const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 10 };
  return brotliCompressSync(Buffer.concat([Buffer.from(`${index}\n`), ...files]), { params });
}

export function unpack(packed: Buffer, folder: string): void {
  const bytes = brotliDecompressSync(packed);
  let at = bytes.indexOf('\n') + 1;
  for (const [path, size] of JSON.parse(bytes.toString('utf8', 0, at))) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes.subarray(at, at + size));
    at += size;
  }
}
