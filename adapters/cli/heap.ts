/**
 * Keeps a long run's peak memory level. Left alone, V8 lets garbage grow to several times what is live, and further the
 * longer a run lasts. Collecting sooner costs next to nothing while the heap is small, so only then is it asked to.
 * `npm run bench -- --growth` measures this.
 */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const SMALL_HEAP = 96 * 2 ** 20;

export function keepHeapLevel(): void {
  let percent = 0;
  // A changed flag voids Node's cache of its own compiled modules, so the first change waits until they are loaded.
  setInterval(() => {
    const wanted = getHeapStatistics().used_heap_size < SMALL_HEAP ? 40 : 200;
    if (wanted !== percent) setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
  }, 500).unref();
}
