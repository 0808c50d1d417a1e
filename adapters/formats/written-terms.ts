/**
 * A cache of terms as N-Quads writes them, whose text has passed that syntax's checks. It gives what `decodeTerm` does.
 *
 * Windows keep ever-new IRIs and values. A string that is cut from a longer one is two objects and slow to read, so the
 * usual terms are made straight from their bytes.
 */
import { literal } from '../../engine/terms/literal.ts';
import { iri, type Term } from '../../engine/terms/term.ts';
import { type Block, Expected, findStop, QUOTE } from './bytes.ts';
import { decodeTerm, STRING_STOPS } from './nquads-syntax.ts';
import { TermCache } from './term-cache.ts';

const [OPEN_IRI, CARET] = Buffer.from('<^');

export class WrittenTerms extends TermCache {
  /** The last datatype, and how it was written from the closing quote on. */
  private datatype = '';
  private readonly ending = new Expected();

  constructor() {
    super(decodeTerm);
  }

  protected override make(block: Block, start: number, end: number): Term | undefined {
    const { bytes, view } = block;
    if (bytes[start] === OPEN_IRI) {
      const inside = bytes.toString(undefined, start + 1, end - 1);
      if (!inside.includes('\\')) return iri(inside);
    }
    const close = bytes[start] === QUOTE ? findStop(view, start + 1, STRING_STOPS) : end;
    if (close + 1 >= end || bytes[close] !== QUOTE || bytes[close + 1] !== CARET) return super.make(block, start, end);
    if (this.ending.isAt(block, close)) return literal(bytes.toString(undefined, start + 1, close), this.datatype);
    const term = super.make(block, start, end) as Term;
    this.ending.set(block, close, end);
    this.datatype = term.datatype;
    return term;
  }
}
