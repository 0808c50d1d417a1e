/** What operators and impure functions can see of the running query: its time, and its seeded randomness. */
import { createHash } from 'node:crypto';
import type { Environment, Shelf } from '../functions/definition.ts';
import type { Saved } from '../terms/saved.ts';
import { blank, dateTime, type Term } from '../terms/term.ts';

export class StepContext implements Environment {
  /** The event time of the element being pushed; at a flush, the report's. */
  time = 0;
  /** Whether that element came behind its watermark. */
  late = false;
  /** Whether `time` is a report's, as for rows of static data. Elements with earlier times may still enter then. */
  reporting = false;
  /** A blank node that stands for the solution at hand, where a query calls `BNODE` with a label. */
  solution: Term | undefined = undefined;
  eventTime: Environment['eventTime'] = () => undefined;
  models: Environment['models'] = undefined;
  /** That of the snapshot which is being taken or restored. */
  shelf: Shelf | undefined = undefined;
  /** What the states of keyed functions take outside the heap. */
  modelBytes = 0;
  /** The end of the report being made. Only `setNow` changes it. */
  end = 0;
  private endTerm: Term | undefined = undefined;
  private readonly words = new Int32Array(4);

  constructor(seed: string) {
    this.seed(seed);
  }

  get now(): Term {
    this.endTerm ??= dateTime(this.end);
    return this.endTerm;
  }

  setNow(milliseconds: number): void {
    this.end = milliseconds;
    this.endTerm = undefined;
  }

  /** Mixes text into the sequence. */
  seed(text: string): void {
    const digest = createHash('sha256').update(`${this.words.join()} ${text}`).digest();
    for (let i = 0; i < 4; i++) this.words[i] = digest.readInt32BE(4 * i);
  }

  random(): number {
    return ((this.nextWord() >>> 5) * 2 ** 26 + (this.nextWord() >>> 6)) / 2 ** 53;
  }

  blankNode(label?: string): Term {
    if (label !== undefined && this.solution !== undefined) {
      return blank(`${this.solution.value}_${Buffer.from(label, 'utf16le').toString('hex')}`);
    }
    const words = [this.nextWord(), this.nextWord(), this.nextWord()];
    return blank(`n${words.map((word) => word.toString(16).padStart(8, '0')).join('')}`);
  }

  save(): Saved {
    return [...this.words];
  }

  load(saved: Saved): void {
    this.words.set(saved as number[]);
  }

  /** Doty-Humphrey's small fast counting generator, whose 128 bits of state keep UUIDs apart. */
  private nextWord(): number {
    const words = this.words;
    const word = (words[0] + words[1] + words[3]++) | 0;
    words[0] = words[1] ^ (words[1] >>> 9);
    words[1] = words[2] + (words[2] << 3);
    words[2] = ((words[2] << 21) | (words[2] >>> 11)) + word;
    return word >>> 0;
  }
}
