/**
 * A raw record as a mapping sees it. The mapping says which fields it wants and how each becomes a term; the reader
 * decodes nothing else, and remembers the terms of values that repeat.
 */
import type { Place } from '../errors.ts';
import type { Term } from '../terms/term.ts';

/** What a value was in its source. CSV has only text. */
export type ValueType = 'text' | 'number' | 'boolean';

/** The terms that one field or term map gives for one record. An array has two or more, which may repeat. */
export type Cell = Term | readonly Term[] | undefined;

let fieldCount = 0;

/** One way to read one field. The same reference may be read in several ways. */
export class Field {
  /** A small number of its own, by which a reader finds what it has prepared for this field. */
  readonly id: number = fieldCount++;
  /** Whether a value may come again long afterwards, so that its term is worth keeping. */
  recurs = true;

  constructor(
    readonly reference: string,
    /** `name` is a column or a top-level key. A JSONPath of one plain step, such as `$.id`, also reads a CSV column. */
    readonly formulation: 'name' | 'jsonpath' | 'xpath',
    /** Pure, and does not throw. It is not called for a missing, null or empty value. A number is as it was written. */
    readonly convert: (text: string, type: ValueType) => Term | undefined,
    /** Where the mapping or query names the field. */
    readonly at: Place = {},
    /** For XPath, the namespace of each prefix that the mapping declares. */
    readonly namespaces: ReadonlyMap<string, string> | undefined = undefined,
  ) {}
}

/** Reads what another field does, and takes its term one step further. */
export class DerivedField extends Field {
  constructor(
    readonly source: Field,
    step: (value: Term) => Term | undefined,
  ) {
    const convert: Field['convert'] = (text, type) => {
      const value = source.convert(text, type);
      return value === undefined ? undefined : step(value);
    };
    super(source.reference, source.formulation, convert, source.at, source.namespaces);
  }
}

/** A JSON number as it was written, since a double would lose `21.50` and long ids. */
export class NumberText {
  constructor(readonly text: string) {}
}

export type Tree = string | boolean | null | NumberText | readonly Tree[] | TreeObject;
export type TreeObject = { readonly [key: string]: Tree };

export function isTreeObject(tree: Tree): tree is TreeObject {
  return typeof tree === 'object' && tree !== null && !Array.isArray(tree) && !(tree instanceof NumberText);
}

export interface DataRecord {
  /** True when no value is an object or an array. */
  readonly flat: boolean;
  read(field: Field): Cell;
  /** The whole record. That of a CSV row maps each header to its text. Objects have no prototype. */
  tree(): Tree;
  /** The nodes that an XPath selects, each as a record. Only XML has it. */
  select?(path: Field): DataRecord[];
}
