/**
 * Sends one partition's batches to the workers, still packed, a few parcels ahead of their turn.
 *
 * Invariant: a run that has yet to be sent lies behind one that has been, so its turn cannot come first.
 */
import type { Partition } from '../../engine/runtime/source.ts';
import type { Message, Messages } from '../message/message.ts';
import { joined, partsOf } from '../workers/parsing/parcel.ts';
import type { Parser } from '../workers/parsing/parser.ts';
import { type Batch, messagesOf } from './batches.ts';

export interface Parsing {
  readonly parser: Parser;
  /** Called when a parcel has come back. */
  wake(): void;
}

export interface WaitingBatch extends Batch {
  /** The offset from which it was asked for. */
  readonly from: number;
  /** Of the first batch of a parcel: how many that holds, and their messages unless the worker has left them. */
  sent: { readonly count: number; isBack: boolean; parsed: Messages | undefined } | undefined;
}

export class ParsingAhead {
  private readonly unsent: WaitingBatch[][] = [];
  private sent = 0;

  constructor(
    private readonly parsing: Parsing,
    private readonly topic: string,
    private readonly partition: Partition,
  ) {}

  /** Those of one fetch, so there is no gap between them. */
  add(batches: readonly WaitingBatch[]): void {
    this.unsent.push(...this.parsing.parser.divide(batches));
    this.sendMore();
  }

  /** The oldest parcel has had its turn. */
  taken(): void {
    this.sent--;
    this.sendMore();
  }

  private sendMore(): void {
    const { parser } = this.parsing;
    while (this.sent < parser.ahead && this.unsent.length > 0) {
      const run = this.unsent.shift() as WaitingBatch[];
      if (parser.takes(run)) this.send(run);
    }
  }

  private send(run: readonly WaitingBatch[]): void {
    const { topic, partition, parsing } = this;
    const data = run.filter(({ isData }) => isData);
    const parcel = { ...joined(data), firsts: data.map(({ first }) => first), topic };
    const unpack = (): Message[] =>
      partsOf(parcel).flatMap((bytes, i) => messagesOf({ bytes, first: parcel.firsts[i] }, topic, partition, false));
    const sent: WaitingBatch['sent'] = { count: run.length, isBack: false, parsed: undefined };
    run[0].sent = sent;
    this.sent++;
    void parsing.parser.parse(parcel, partition, unpack).then((parsed) => {
      Object.assign(sent, { isBack: true, parsed });
      parsing.wake();
    });
  }
}
