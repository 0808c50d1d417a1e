/** What a thread does as one side of a stream's queries: it reads the files by itself, and keeps to its own keys. */
import type { Side } from '../../../engine/operators/routes.ts';
import { Engine } from '../../../engine/runtime/engine.ts';
import type { Grid } from '../../../engine/runtime/split/seams.ts';
import type { Location } from '../../file/locations.ts';
import { type FileSourceOptions, fileSource } from '../../file/source.ts';
import type { Rebuilt } from '../files/recipe.ts';
import { Turns } from './turns.ts';

export interface SideSetup {
  readonly side: Side;
  /** As the main thread found them, so that all sides read the same bytes of the same files. */
  readonly locations: readonly Location[];
  readonly closes: readonly Grid[];
}

/** Throws if a query cannot be planned on this thread. */
export async function openSide(
  { stream, queries, options }: Rebuilt,
  { side, locations, closes }: SideSetup,
  format: FileSourceOptions,
): Promise<Turns> {
  const engine = new Engine({ ...options, side });
  const turns = new Turns(engine, closes);
  const added = await engine.addChecked({
    streams: [{ ...stream, source: turns.paced(fileSource(locations, format)) }],
    queries: queries.map((query) => query.options),
  });
  for (const query of added.queries) query.to({ write: turns.write });
  return turns;
}
