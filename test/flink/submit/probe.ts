/** Stands in for the worker in a payload, and prints the portrait of the pipeline that it opens. */
import { openShipped } from '../../../dist/adapters/flink/submit/shipped.js';
import { quadsOf } from '../../../dist/adapters/sparql/remote.js';
import { MemoryDataset } from '../../../dist/engine/terms/memory-dataset.js';
import { portraitOf } from './portrait.ts';

const { pipeline, options } = await openShipped('.', console.error);
// A job takes stored graphs from a store alone.
const given = new MemoryDataset([...quadsOf(pipeline.loaded.given), ...quadsOf(pipeline.loaded.stored)]);
const portrait = await portraitOf({ ...pipeline, store: undefined, loaded: { given } }, process.argv[2]);
console.log(JSON.stringify({ portrait, options }));
