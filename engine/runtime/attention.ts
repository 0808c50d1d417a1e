/** What the reading loop must attend to before it reads on. */

export class Attention {
  /** A report may be due once a stream reaches this time. */
  time = -Infinity;
  /** Where work is put off: does something after all that came before it. */
  inTurn: ((effect: () => void) => void) | undefined = undefined;
  private waits: Promise<void>[] = [];

  wait(promise: Promise<void>): void {
    // It is awaited in `drain`. Until then its failure must not count as unhandled.
    promise.catch(() => {});
    this.waits.push(promise);
    this.time = -Infinity;
  }

  get isWaiting(): boolean {
    return this.waits.length > 0;
  }

  async drain(): Promise<void> {
    await Promise.all(this.waits.splice(0));
  }
}
