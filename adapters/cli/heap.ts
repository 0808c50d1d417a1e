/**
 * Keeps a long run's peak memory level. Left alone, V8 lets garbage grow to several times what is live, and further the
 * longer a run lasts. A collection costs more the more is live, so the smaller the heap, the sooner one is asked for.
 * `npm run bench -- --growth` measures this.
 */
import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** By how many percent the heap may grow before the next collection: 40 up to 27 MB, and 200 from 133 MB. */
function leewayOf(liveBytes: number): number {
  return Math.max(40, Math.min(200, 10 * Math.round((0.15 * liveBytes) / 2 ** 20)));
}

export function keepHeapLevel(): void {
  let percent = 0;
  const adjust = (): void => {
    const wanted = leewayOf(getHeapStatistics().used_heap_size);
    if (wanted !== percent) setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
  };
  // A changed flag voids Node's cache of its own compiled modules, so the first change waits until they are loaded.
  setTimeout(() => {
    adjust();
    // At any other time garbage would count as live, and so make room for more garbage.
    new PerformanceObserver((list) => {
      if (list.getEntries().some(isFullCollection)) adjust();
    }).observe({ type: 'gc' });
  }, 500).unref();
}

function isFullCollection(entry: object): boolean {
  return (entry as { detail: NodeGCPerformanceDetail }).detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
}
