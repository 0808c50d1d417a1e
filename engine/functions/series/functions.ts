/** The functions of docs/time-series.md. */
import type { FunctionDefinition } from '../definition.ts';
import { endAggregate, rateAggregate } from './ends.ts';
import { LATEST, NEW_TRANSITIONS } from './keyed.ts';
import { meanAggregate, seriesAggregate } from './readings.ts';
import { SERIES_SCALARS } from './scalars.ts';

const AGGREGATES = [seriesAggregate, meanAggregate, endAggregate('first'), endAggregate('last'), rateAggregate];

/** These never throw, since a group goes on once a bad reading has left its window. They tell `onFault` of it. */
export function readingFunctions(onFault: (name: string, fault: string) => void): FunctionDefinition[] {
  const aggregates = AGGREGATES.map((define) => {
    const definition: FunctionDefinition = define((fault) => onFault(definition.name, fault));
    return definition;
  });
  return [...aggregates, LATEST];
}

/** These throw a `SeriesError` for a bad argument. */
export const SERIES_FUNCTIONS: readonly FunctionDefinition[] = [...SERIES_SCALARS, NEW_TRANSITIONS];
