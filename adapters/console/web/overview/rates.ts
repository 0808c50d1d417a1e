/** Rates, from counts that are looked at now and then. A slow count is measured over longer, so that it holds steady. */

interface Change {
  readonly at: number;
  readonly total: number;
}

/** In milliseconds. */
const [SHORTEST, LONGEST] = [5000, 300_000];

export class Rates {
  /** For each id, the first look and those since at which its count had grown. */
  private changes = new Map<string, Change[]>();

  /** Gives each one's rate a second, from the second look on. Those that are not given are forgotten. */
  look(counts: readonly { readonly id: string; readonly total: number }[], now: number): Map<string, number> {
    const [rates, before] = [new Map<string, number>(), this.changes];
    this.changes = new Map();
    for (const { id, total } of counts) {
      let changes = before.get(id) ?? [];
      const known = changes.at(-1)?.total ?? Infinity;
      // A count that falls has started over.
      if (total < known) changes = [];
      if (total !== known) changes.push({ at: now, total });
      while (changes.length > 2 && now - changes[1].at >= SHORTEST) changes.shift();
      this.changes.set(id, changes);
      const [first, last] = [changes[0], changes[changes.length - 1]];
      if (now === first.at) continue;
      const [span, silence] = [last.at - first.at, now - last.at];
      const hasStopped = span === 0 || silence > Math.min(LONGEST, Math.max(SHORTEST, 2 * span));
      rates.set(id, hasStopped ? 0 : (1000 * (last.total - first.total)) / span);
    }
    return rates;
  }
}
