/**
 * The libraries that only some queries need. Each is loaded at its first use, so that it is no part of every start,
 * and loaded synchronously, because a function is called that way.
 */
import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

/** Their names, for whoever bundles the engine. */
export const LIBRARIES: string[] = [];

function lazy<Library>(name: string): () => Library {
  LIBRARIES.push(name);
  let library: Library | undefined;
  return () => {
    library ??= load(name) as Library;
    return library;
  };
}

export const re2 = lazy<typeof import('re2js')>('re2js');
export const geodesic = lazy<typeof import('geographiclib-geodesic')>('geographiclib-geodesic');
export const jsonP3 = lazy<typeof import('json-p3')>('json-p3');
export const levenshtein = lazy<typeof import('fastest-levenshtein')>('fastest-levenshtein');
/** Gives 0 for a point on the boundary. */
export const pointInPolygon = lazy<(point: number[], rings: number[][][]) => boolean | 0>('point-in-polygon-hao');
