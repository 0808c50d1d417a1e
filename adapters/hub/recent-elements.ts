/** The newest elements that a query has read from a stream which is not stored, kept for proofs. */
import type { DeclaredQuery, DeclaredStream } from '../../engine/runtime/network/declarations.ts';
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Element } from '../../engine/terms/dataset.ts';

const MOST_RECENT_TRIPLES = 50_000;

export class RecentElements {
  /** The newest time of an element that has been dropped. */
  lostUntil = -Infinity;
  private elements: Element[] = [];
  private first = 0;
  private triples = 0;

  constructor(producer: DeclaredStream | DeclaredQuery, gone: AbortSignal) {
    const add = (element: Element): void => this.add(element);
    const stop = 'live' in producer ? producer.watch(add) : producer.watch((report) => elementsOf(report).forEach(add));
    gone.addEventListener('abort', stop);
  }

  /** What came up to this time was read by an earlier run. */
  resumeAfter(time: number): void {
    if (this.elements.length === 0) this.lostUntil = Math.max(this.lostUntil, time);
  }

  /** In the order of their arrival. */
  list(): Element[] {
    return this.elements.slice(this.first);
  }

  private add(element: Element): void {
    this.elements.push(element);
    this.triples += Math.max(1, element.triples.length);
    while (this.triples > MOST_RECENT_TRIPLES) {
      const { time, triples } = this.elements[this.first++];
      this.triples -= Math.max(1, triples.length);
      this.lostUntil = Math.max(this.lostUntil, time);
    }
    if (2 * this.first > this.elements.length) [this.elements, this.first] = [this.list(), 0];
  }
}
