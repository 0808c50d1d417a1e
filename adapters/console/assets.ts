/** The files that the build has bundled for the console. They are read once, when the first is asked for. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';

export interface Asset {
  readonly type: string;
  readonly etag: string;
  readonly bytes: Buffer;
  readonly gzipped: Buffer;
}

const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Beside the compiled module, or else as seen from its source. */
const FOLDERS = ['assets/', '../../dist/adapters/console/assets/'].map((path) => new URL(path, import.meta.url));

let assets: ReadonlyMap<string, Asset> | undefined;

/** The name is only ever a key, never part of a path. */
export function assetNamed(name: string): Asset | undefined {
  assets ??= new Map(
    FOLDERS.filter((folder) => existsSync(folder))
      .slice(0, 1)
      .flatMap((folder) => readdirSync(folder).map((file) => [file, read(new URL(file, folder))] as const)),
  );
  return assets.get(name);
}

function read(file: URL): Asset {
  const bytes = readFileSync(file);
  const etag = `W/"${createHash('sha256').update(bytes).digest('base64url').slice(0, 22)}"`;
  return { type: TYPES[extname(file.pathname)] ?? 'application/octet-stream', etag, bytes, gzipped: gzipSync(bytes) };
}
