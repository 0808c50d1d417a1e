/**
 * Tells of each late entry once. Every engine that gets an entry judges it by its own queries: several sides and the
 * merge may find it late, or only one of them. So the sides send their verdicts to the merge, which keeps this tally.
 *
 * The tally is in no snapshot. The verdicts on an entry fall due together, and are taken in one request.
 */
import { digest } from '../../../engine/runtime/identity.ts';
import type { StreamReject } from '../../../engine/runtime/options.ts';

/** More than one, for an entry of a partition that has woken behind the watermark: its verdicts come as they are made. */
const MESSAGES_KEPT = 1000;

export class LateEntries {
  /** For each message, and each text in it: how often each judge has found that late. A message may hold equal entries. */
  private readonly messages = new Map<string, Map<string, Map<number | undefined, number>>>();

  /** `side` is undefined for the merge's own verdict. */
  isNews({ stream, place, text }: StreamReject, side: number | undefined): boolean {
    const message = `${stream} ${place.file} ${place.line}`;
    const texts = this.messages.get(message) ?? new Map<string, Map<number | undefined, number>>();
    this.messages.set(message, texts);
    if (this.messages.size > MESSAGES_KEPT) this.messages.delete(this.messages.keys().next().value as string);
    const key = digest(text);
    const counts = texts.get(key) ?? new Map<number | undefined, number>();
    texts.set(key, counts);
    const count = (counts.get(side) ?? 0) + 1;
    const isNews = [...counts.values()].every((other) => other < count);
    counts.set(side, count);
    return isNews;
  }
}
