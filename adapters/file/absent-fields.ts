/**
 * Warns of the fields that a run names and that no JSON record has. JSON has no header, so only reading can tell.
 *
 * Invariant: once every field has been seen, no record is looked at again.
 */

import { defaultValue } from '../../engine/mapping/default-values.ts';
import { matchName } from '../../engine/mapping/field-names.ts';
import { type Field, isTreeObject, type Tree } from '../../engine/mapping/record.ts';
import type { SourceContext } from '../../engine/runtime/source.ts';
import { JsonLayout, JsonScanner } from '../formats/json.ts';
import type { Shape } from '../formats/json-shape.ts';
import type { Layout, Scanner } from '../formats/scanner.ts';
import { listNames } from '../formats/time-field.ts';
import { describeField, describeFiles, namedFields } from './field-check.ts';
import type { Sequence } from './sequence.ts';

/** A live source may never end, so it also gets the warning after this many records. */
const LIVE_SAMPLE = 1000;
/** Keys may be ever new. */
const MOST_KEYS = 1000;
/** Looking below the top level takes a record's tree, so only so many are looked into. */
const NESTED_SAMPLE = 1000;

/** `files` gives the labels of the inputs that have each layout. */
export function watchFields(
  entries: Sequence<Scanner>,
  files: ReadonlyMap<Layout, readonly string[]>,
  context: SourceContext,
  live: boolean,
): Sequence<Scanner> & { readonly isWatching?: boolean } {
  const labels = [...files].flatMap(([layout, some]) => (layout instanceof JsonLayout ? some : []));
  return labels.length === 0 ? entries : new FieldWatch(entries, describeFiles(labels), context, live);
}

class FieldWatch implements Sequence<Scanner> {
  private absent: readonly Field[];
  private readonly keys = new Set<string>();
  private readonly shapes = new WeakSet<Shape>();
  private count = 0;
  private warnedAt = 0;

  constructor(
    private readonly entries: Sequence<Scanner>,
    private readonly label: string,
    private readonly context: SourceContext,
    private readonly live: boolean,
  ) {
    this.absent = namedFields(context);
  }

  get isWatching(): boolean {
    return this.absent.length > 0;
  }

  next(): Scanner | undefined {
    const entry = this.entries.next();
    if (this.absent.length > 0 && entry instanceof JsonScanner) this.look(entry);
    return entry;
  }

  async fill(): Promise<boolean> {
    const more = await this.entries.fill();
    if (!more && !this.context.signal.aborted) this.warn('any record');
    return more;
  }

  /** Being stopped is how a live source ends. Of a finite one, the unread part may have the field. */
  async close(): Promise<void> {
    await this.entries.close();
    if (this.live) this.warn('any record');
  }

  private look(record: JsonScanner): void {
    // Under the default mapping, a name finds its key at any depth.
    const inner = !record.flat && this.count < NESTED_SAMPLE ? keysIn(record.tree()) : [];
    const has = (field: Field): boolean =>
      record.has(field) ||
      (field.convert === defaultValue && field.formulation === 'name' && matchName(field.reference, inner) >= 0);
    if (this.absent.some(has)) this.absent = this.absent.filter((field) => !has(field));
    const { shape } = record;
    if (this.keys.size < MOST_KEYS && !this.shapes.has(shape)) {
      this.shapes.add(shape);
      for (const name of shape.names()) this.keys.add(name);
    }
    if (++this.count === LIVE_SAMPLE && this.live) this.warn(`the first ${LIVE_SAMPLE} records`);
  }

  private warn(where: string): void {
    if (this.count === this.warnedAt) return;
    this.warnedAt = this.count;
    for (const field of new Set(this.absent.map(describeField))) {
      this.context.warn(`${this.label}: no field ${field} in ${where}; the keys are ${listNames([...this.keys])}`);
    }
  }
}

function keysIn(tree: Tree): string[] {
  if (Array.isArray(tree)) return tree.flatMap(keysIn);
  return isTreeObject(tree) ? Object.entries(tree).flatMap(([key, value]) => [key, ...keysIn(value)]) : [];
}
