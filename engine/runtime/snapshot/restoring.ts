/**
 * Goes on from a snapshot, as far as it fits the streams and queries of today.
 *
 * A part that does not fit is left out, which can make others misfit in turn: a query whose stream starts afresh, and a
 * finite stream whose reader does, since that reader needs it from its start.
 */

import { QuadrillError } from '../../errors.ts';
import type { Saved } from '../../terms/saved.ts';
import type { SourceState } from '../loop/input.ts';
import { GivenMember } from '../network/given-member.ts';
import type { Network, Past } from '../network/network.ts';
import type { Restoring } from '../options.ts';
import type { Stream } from '../stream/stream.ts';
import { readSaved } from './saved-text.ts';
import type { QueryHead, StreamHead } from './saving.ts';
import { checkVersion, readGroups, type SnapshotPart } from './snapshot.ts';

/** These queries have changed, and hold windows of a live stream that starting afresh would lose. */
export class ChangedQueries extends QuadrillError {
  constructor(readonly names: readonly string[]) {
    super(`the snapshot does not fit: these queries have changed since: ${names.join(', ')}`);
  }
}

export class Restorer implements Past {
  readonly nextRank: number;
  private readonly parts = new Map<string, SnapshotPart>();
  private readonly advances: readonly [stream: string, note: Saved][];

  constructor(private readonly restoring: Restoring) {
    const { snapshot, advances = [] } = restoring;
    checkVersion(snapshot);
    for (const part of snapshot.parts) this.parts.set(`${part.kind} ${part.name}`, part);
    const ranks = snapshot.parts.map(({ kind, name }) => (kind === 'query' ? 0 : (this.rank(kind, name) ?? 0)));
    this.nextRank = Math.max(-1, ...ranks) + 1;
    this.advances = advances.flatMap((text) => readSaved(text) as [string, Saved][]);
  }

  rank(kind: 'input' | 'results', name: string): number | undefined {
    return this.head<StreamHead>(kind, name)?.[0];
  }

  sequence(kind: 'input' | 'results', name: string): number | undefined {
    return this.head<StreamHead>(kind, name)?.[1];
  }

  since(query: string): readonly number[] | undefined {
    return this.head<QueryHead>('query', query)?.[0];
  }

  holds(name: string): boolean {
    return this.parts.has(`input ${name}`) || this.parts.has(`query ${name}`);
  }

  source(stream: string): { readonly state: SourceState | undefined; readonly advances: readonly Saved[] } {
    const advances = this.advances.filter(([name]) => name === stream).map(([, note]) => note);
    return { state: this.head<StreamHead>('input', stream)?.[3], advances };
  }

  /** Leaves out what does not fit the network, and tells whether there was any. It must then be planned again. */
  dropMisfits(network: Network, warn: (message: string) => void): boolean {
    const { inputs, members } = network;
    const { parts } = this;
    const count = parts.size;
    this.dropAbsent(network, warn);
    const keys = new Map<Stream, string>();
    for (const [{ name, options }, stream] of inputs) {
      keys.set(stream, `input ${name}`);
      const changed = parts.get(`input ${name}`)?.fingerprint !== (options.fingerprint ?? '');
      if (changed || (stream.live && this.hadEnded('input', name))) parts.delete(`input ${name}`);
    }
    for (const member of members) {
      const { results } = member;
      keys.set(results, `results ${results.name}`);
      if (member instanceof GivenMember && this.hadEnded('results', results.name))
        parts.delete(`results ${results.name}`);
    }
    const changed: string[] = [];
    const refused: string[] = [];
    for (const { declared, running, streams, results } of members) {
      const { name } = declared;
      const part = parts.get(`query ${name}`);
      if (part?.fingerprint === running?.fingerprint && streams.every((read) => parts.has(keys.get(read) as string)))
        continue;
      if (this.isAtStake(name)) {
        changed.push(name);
        // With other input there is no going back to its windows, so a refusal would save nothing.
        if (part?.fingerprint !== running?.fingerprint && this.restoring.mayDiscard?.(name) !== true)
          refused.push(name);
      }
      parts.delete(`query ${name}`);
      if (!results.live || this.hadEnded('results', name)) parts.delete(`results ${name}`);
      if (declared.options.lenient === true) continue;
      for (const read of streams.filter(({ live }) => !live)) {
        const key = keys.get(read) as string;
        parts.delete(key);
        if (key.startsWith('results')) parts.delete(`query ${read.name}`);
      }
    }
    this.dropUnpaired(network);
    if (refused.length > 0) throw new ChangedQueries(refused);
    for (const name of changed) warn(`the query "${name}" or its input has changed, so its windows start empty`);
    return parts.size < count;
  }

  load({ inputs, members }: Network): void {
    for (const stream of inputs.values()) this.loadStream('input', stream);
    for (const { declared, running, results } of members) {
      this.loadStream('results', results);
      const part = this.parts.get(`query ${declared.name}`);
      if (part !== undefined) for (const entry of readGroups(part)) running?.restore(entry, this.restoring.shelf);
    }
  }

  /** On finite input, a model's trainer and its reader start over together, since each depends on where the other is. */
  private dropUnpaired({ members, models }: Network): void {
    for (const reader of members) {
      for (const pair of models.trainersOf(reader).map((trainer) => [reader, trainer])) {
        if (pair.some(({ results, declared }) => results.live || declared.options.lenient === true)) continue;
        const keys = pair.map(({ declared }) => `query ${declared.name}`);
        if (!keys.every((key) => this.parts.has(key))) for (const key of keys) this.parts.delete(key);
      }
    }
  }

  /**
   * A job that has none of the snapshot's streams, or only other queries, is another job, which must not wipe this
   * one's windows unasked.
   */
  private dropAbsent({ inputs, members }: Network, warn: (message: string) => void): void {
    const absent = [...this.parts.values()]
      .filter(({ kind, name }) => kind === 'query' && !members.some(({ declared }) => declared.name === name))
      .map(({ name }) => name)
      .filter((name) => this.isAtStake(name));
    const isSameJob =
      [...inputs.keys()].some(({ name }) => this.parts.has(`input ${name}`)) &&
      (members.length === 0 || members.some(({ declared }) => this.parts.has(`query ${declared.name}`)));
    const refused = absent.filter((name) => !isSameJob && this.restoring.mayDiscard?.(name) !== true);
    if (refused.length > 0) throw new ChangedQueries(refused);
    for (const name of absent) {
      warn(`the query "${name}" is gone, and so are its unfinished windows`);
      this.parts.delete(`query ${name}`);
    }
  }

  private isAtStake(query: string): boolean {
    return this.head<QueryHead>('query', query)?.[1] === true;
  }

  private loadStream(kind: 'input' | 'results', stream: Stream): void {
    const part = this.parts.get(`${kind} ${stream.name}`);
    if (part === undefined) return;
    stream.watermark = (readSaved(part.head) as StreamHead)[2];
    for (const entry of readGroups(part)) stream.lifting.histories.load(entry);
  }

  private hadEnded(kind: 'input' | 'results', name: string): boolean {
    return this.head<StreamHead>(kind, name)?.[2] === Infinity;
  }

  private head<Head>(kind: SnapshotPart['kind'], name: string): Head | undefined {
    const part = this.parts.get(`${kind} ${name}`);
    return part && (readSaved(part.head) as Head);
  }
}
