/** An RDF element as it was decoded, and what becomes of those that cannot be. */

import { messageOf, QuadrillError } from '../../engine/errors.ts';
import type { Entry, Partition } from '../../engine/runtime/source.ts';
import { keptEntry } from '../../engine/runtime/stream/kept-entry.ts';
import type { Quad, Triple } from '../../engine/terms/row.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { relabelling } from './quads.ts';
import type { PackedElement } from './statements.ts';
import type { Template } from './template.ts';

export interface RdfElement {
  readonly time: number;
  /** Where it starts. */
  readonly line: number;
  readonly name: Term | undefined;
  readonly triples: readonly Triple[];
  /** As it was written, where that is at hand. */
  readonly text: string | (() => string) | undefined;
  /** Where statements that nothing needs were skipped: gives the triples with those. */
  readonly whole?: () => readonly Triple[];
}

export interface Receiver {
  element(element: RdfElement): void;
  /** Offers an element as the texts for a template's gaps. If that is declined, it comes to `element`. */
  texts?(template: Template, texts: readonly string[], time: number, line: number): boolean;
  /** Offers an element as bytes. If that is declined, it comes to `element`. */
  packed?(element: PackedElement, time: number): boolean;
  reject(reason: string, line: number, text: string): void;
  warn(message: string): void;
}

export function elementOf(
  time: number,
  line: number,
  name: Term | undefined,
  statements: readonly (Triple | Quad)[],
  text: RdfElement['text'],
  wholeStatements?: () => readonly (Triple | Quad)[],
): RdfElement {
  const whole = wholeStatements && (() => elementOf(time, line, name, wholeStatements(), text).triples);
  if (name?.kind !== Kind.Blank && statements.every(isPlainTriple))
    return { time, line, name, triples: statements, text, whole };
  const relabel = relabelling('b');
  const triples = statements.map(
    ([subject, predicate, object]): Triple => [relabel(subject), predicate, relabel(object)],
  );
  return { time, line, name: name && relabel(name), triples, text, whole };
}

function isPlainTriple(statement: Triple | Quad): statement is Triple {
  return statement.length === 3 && statement[0].kind !== Kind.Blank && statement[2].kind !== Kind.Blank;
}

export function reasonOf(thrown: unknown): string {
  return thrown instanceof QuadrillError ? thrown.reason : messageOf(thrown);
}

export function lineOf(thrown: unknown): number | undefined {
  return thrown instanceof QuadrillError ? thrown.place.line : undefined;
}

/** As TriG, with full IRIs. */
export function graphText(name: Term | undefined, triples: readonly Triple[]): string {
  const lines = triples.map((triple) => `${triple.map(termText).join(' ')} .`).join('\n');
  return name === undefined ? lines : `${termText(name)} {\n${lines}\n}`;
}

export function entryOf({ time, name, triples, text, whole }: RdfElement, partition: Partition, offset: number): Entry {
  return keptEntry({
    time,
    partition,
    offset,
    triples,
    name: () => name,
    text: () => (typeof text === 'function' ? text() : (text ?? graphText(name, whole?.() ?? triples))),
  });
}
