/** The functions of docs/time-series.md. */
import type { FunctionDefinition } from '../definition.ts';
import { ENDS } from './ends.ts';
import { LATEST, NEW_TRANSITIONS } from './keyed.ts';
import { SERIES, TIME_WEIGHTED_MEAN } from './readings.ts';
import { SERIES_SCALARS } from './scalars.ts';

/** These never throw. */
export const READING_FUNCTIONS: readonly FunctionDefinition[] = [SERIES, TIME_WEIGHTED_MEAN, ...ENDS, LATEST];

/** These throw a `SeriesError` for a bad argument. */
export const SERIES_FUNCTIONS: readonly FunctionDefinition[] = [...SERIES_SCALARS, NEW_TRANSITIONS];
