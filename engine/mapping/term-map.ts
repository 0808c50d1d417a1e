/**
 * Term maps as functions of a record. They serve the lifter and the fused path, so they are hot in every benchmark.
 *
 * Invariant: a blank node's label is its element's label, a hyphen and more. An element's label has no hyphen, so no
 * two elements share a node.
 */
import { blank, iri, string, Term } from '../terms/term.ts';
import { iriSafe, uriSafe } from './iri.ts';
import type { Part, TermMap } from './model.ts';
import { type Cell, type DataRecord, DerivedField, type Field } from './record.ts';
import { fixesAuthority } from './template.ts';
import { converterFor } from './values.ts';

export interface ElementScope {
  /** The element's own label prefix, of `[A-Za-z0-9_]`. It is computed on demand, so read it only to make a node. */
  readonly label: string;
}

/** The scope of one part of a record. A blank node that is made of a value is still the element's. */
export class PartScope implements ElementScope {
  constructor(
    private readonly element: ElementScope,
    readonly part: Part,
    readonly whole: Part,
  ) {}

  get label(): string {
    return this.element.label;
  }
}

export type CompiledTermMap = (record: DataRecord, scope: ElementScope) => Cell;

type TemplateMap = Extract<TermMap, { type: 'template' }>;

const NONE: readonly Term[] = [];

export function termsOf(cell: Cell): readonly Term[] {
  return cell === undefined ? NONE : cell instanceof Term ? [cell] : cell;
}

export function cellOf(terms: readonly Term[]): Cell {
  return terms.length > 1 ? terms : terms[0];
}

/** The fields that a term map names. */
export function fieldsIn(map: TermMap): readonly Field[] {
  if (map.type === 'joined') return map.keys.flatMap(fieldsIn);
  if (map.type === 'computed') return map.inputs.flatMap(fieldsIn);
  return map.type === 'reference' ? [map.field] : map.type === 'template' ? map.fields : [];
}

export function compileTermMap(map: TermMap, base: string | undefined): CompiledTermMap {
  if (map.type === 'constant') {
    const { term } = map;
    return () => term;
  }
  if (map.type === 'fresh') {
    const suffix = `-n${labelSafe(map.label)}`;
    return (_, scope) => {
      const number = scope instanceof PartScope ? scope.part.number : undefined;
      return blank(number === undefined ? scope.label + suffix : `${scope.label}-${number}${suffix}`);
    };
  }
  if (map.type === 'joined') return compileJoined(map, base);
  const read: CompiledTermMap =
    map.type === 'reference'
      ? reading(map.field)
      : map.type === 'template'
        ? compileTemplate(map, base)
        : compileComputed(map, base);
  if (map.form.termType !== 'blank') return read;
  return (record, scope) =>
    cellOf(termsOf(read(record, scope)).map(({ value }) => blank(`${scope.label}-v${labelSafe(value)}`)));
}

function compileComputed(map: Extract<TermMap, { type: 'computed' }>, base: string | undefined): CompiledTermMap {
  const inputs = map.inputs.map((input) => compileTermMap(input, base));
  return (record, scope) => map.apply(inputs.map((input) => input(record, scope)));
}

function compileJoined(map: Extract<TermMap, { type: 'joined' }>, base: string | undefined): CompiledTermMap {
  const keys = map.keys.map((key) => compileTermMap(key, base));
  const subject = compileTermMap(map.subject, base);
  return (record, scope) => {
    const whole = scope instanceof PartScope ? scope.whole : { record };
    const parents = map.parents(
      keys.map((key) => key(record, scope)),
      whole,
    );
    const subjectOf = (parent: Part): Cell => subject(parent.record, new PartScope(scope, parent, whole));
    return parents.length === 1
      ? subjectOf(parents[0])
      : cellOf(parents.flatMap((parent) => termsOf(subjectOf(parent))));
  };
}

function labelSafe(text: string): string {
  return text.replace(/[^A-Za-z0-9]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`);
}

function reading(field: Field): (record: DataRecord) => Cell {
  return (record) => record.read(field);
}

/** Compiling a template twice gives the same reader, so that all its users share one entry in a source's cache. */
const compiledTemplates = new WeakMap<TemplateMap, { base: string | undefined; read: (record: DataRecord) => Cell }>();

function compileTemplate(map: TemplateMap, base: string | undefined): (record: DataRecord) => Cell {
  let compiled = compiledTemplates.get(map);
  if (compiled === undefined || compiled.base !== base) {
    compiled = { base, read: templateReader(map, base) };
    compiledTemplates.set(map, compiled);
  }
  return compiled.read;
}

function templateReader({ texts, fields, form }: TemplateMap, base: string | undefined): (record: DataRecord) => Cell {
  const isIri = form.termType === 'iri';
  const encode = !isIri ? String : form.ascii ? uriSafe : iriSafe;
  const finish = isIri && fixesAuthority(texts) ? iri : converterFor({ ...form, base: form.base ?? base });
  if (fields.length === 1) {
    // The reader remembers what a field's values became, so a value that repeats costs no string and no term.
    const [before, after] = texts;
    return reading(new DerivedField(fields[0], (value) => finish(before + encode(value.value) + after)));
  }
  const pieces = fields.map(
    (field, i) => new DerivedField(field, (value) => string(encode(value.value) + texts[i + 1])),
  );
  return (record) => {
    let text = texts[0];
    for (let i = 0; i < pieces.length; i++) {
      const cell = record.read(pieces[i]);
      if (cell === undefined) return undefined;
      if (!(cell instanceof Term)) return cellOf(product(texts[0], pieces, record).flatMap((one) => finish(one) ?? []));
      text += cell.value;
    }
    return finish(text);
  };
}

/** A template's text for each combination of its fields' values. */
function product(start: string, pieces: readonly Field[], record: DataRecord): string[] {
  let texts = [start];
  for (const field of pieces) {
    const values = termsOf(record.read(field));
    texts = texts.flatMap((text) => values.map(({ value }) => text + value));
  }
  return texts;
}
