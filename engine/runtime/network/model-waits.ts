/**
 * Holds a reader's report back until its trainers have made every call with an earlier time, and no longer than they
 * can be expected to get there.
 *
 * A live trainer is watched by the clock. It is waited for while it is catching up, or is near and moving. A trainer
 * that itself waits for the reader is not waited for once all the input for that report is there.
 */
import { BEFORE_CLOCK } from '../../time/window.ts';
import type { Clock } from '../options.ts';
import type { Member } from './member.ts';
import type { Models, Running } from './models.ts';
import type { Network } from './network.ts';

/** How often a live trainer's pace is judged, in milliseconds. */
const PATIENCE = 5000;
/** In event time: a trainer this near may just have more lateness than its reader. */
const NEAR = 60_000;
/** How many times as fast as the clock a trainer goes that is catching up. */
const CATCHING_UP = 2;

interface Wait {
  /** When its pace was last judged, and where it was then. */
  since: number;
  position: number;
  /** It is not waited for again until it has caught up. */
  isGivenUp: boolean;
}

export class ModelWaits {
  /** The readers that were held back since this was last emptied, with the time that each needs. */
  readonly held = new Map<Member, { readonly trainer: Running; readonly time: number }>();
  private readonly waits = new WeakMap<Member, WeakMap<Member, Wait>>();
  private readonly models: Models;

  constructor(
    private readonly network: Network,
    private readonly clock: Clock | undefined,
    private readonly serves: boolean,
  ) {
    this.models = network.models;
  }

  /** Whether the reader may make its report for that time. */
  allows(reader: Member, time: number): boolean {
    // No call is earlier than a request that comes before the first reading.
    if (time === BEFORE_CLOCK) return true;
    for (const trainer of this.models.trainersOf(reader)) {
      if (trainer.running.trainedUntil >= time) this.waits.get(reader)?.delete(trainer);
      else if (this.isWorthWaiting(reader, trainer, time)) {
        this.held.set(reader, { trainer, time });
        return false;
      }
    }
    return true;
  }

  /** After a pass in which no query took a step: whether a reader can go on, if need be by leaving a circle. */
  mayEnd(): boolean {
    // A watermark may have been passed on to the trainer after the reader's turn.
    for (const { trainer, time } of this.held.values())
      if (trainer.running === undefined || trainer.running.trainedUntil >= time) return true;
    for (const [reader, { trainer, time }] of this.held) {
      const behind = this.behind(trainer);
      const hasInput = (member: Member): boolean =>
        member.streams.every(
          (stream) => stream.watermark >= time || [...behind].some(({ results }) => results === stream),
        );
      if (!behind.has(reader) || ![...behind].every(hasInput)) continue;
      this.giveUp(reader, trainer, 'which waits for this query in turn; let it learn on [NOW] or above an aggregate');
      return true;
    }
    return false;
  }

  /** The trainer, and the queries whose results or training it is waiting for, however indirectly. */
  private behind(trainer: Member): Set<Member> {
    const found = new Set([trainer]);
    for (const member of found) {
      for (const other of this.network.members) if (member.streams.includes(other.results)) found.add(other);
      const awaited = this.held.get(member)?.trainer;
      if (awaited !== undefined) found.add(awaited);
    }
    return found;
  }

  private isWorthWaiting(reader: Member, trainer: Running, time: number): boolean {
    const wait = this.waitOf(reader, trainer);
    if (wait.isGivenUp) return false;
    if (this.clock === undefined || !(trainer.results.live || this.serves)) return true;
    const waited = this.clock.now() - wait.since;
    if (waited < PATIENCE) return true;
    const { pace: position } = trainer.running;
    const gained = position > wait.position ? position - wait.position : 0;
    wait.since += waited;
    wait.position = position;
    if (gained > CATCHING_UP * waited || (gained > 0 && time - position <= NEAR)) return true;
    this.giveUp(reader, trainer, 'whose input is silent or far behind');
    return false;
  }

  private giveUp(reader: Member, trainer: Running, cause: string): void {
    this.waitOf(reader, trainer).isGivenUp = true;
    const { name } = trainer.declared;
    reader.running?.models.warn(
      `wait ${name} ${cause}`,
      `the query "${reader.declared.name}" goes on with what has been learnt so far, and does not wait for "${name}", ${cause}`,
    );
  }

  private waitOf(reader: Member, trainer: Running): Wait {
    const waits = this.waits.get(reader) ?? new WeakMap<Member, Wait>();
    this.waits.set(reader, waits);
    const wait = waits.get(trainer) ?? {
      since: this.clock?.now() ?? 0,
      position: trainer.running.pace,
      isGivenUp: false,
    };
    waits.set(trainer, wait);
    return wait;
  }
}
