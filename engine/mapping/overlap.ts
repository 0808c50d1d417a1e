/**
 * What can be known of term maps without seeing a record, for the planner's proof that fusion is sound.
 *
 * Invariant: each answer errs on the safe side. `mayGive` and `mayOverlap` are false, and `isInjective` and
 * `fixesField` are true, only where that holds for every record.
 *
 * The argument for IRI templates is that an encoded value holds no delimiter (`/`, `:`, `#` and the like). So a
 * template's delimiters are exactly those of its IRIs, and cut both into segments that correspond one to one.
 */
import { Kind, type Term } from '../terms/term.ts';
import { readsName } from './field-names.ts';
import { DELIMITER } from './iri.ts';
import type { TermForm, TermMap } from './model.ts';
import type { Field } from './record.ts';
import { reachOf } from './template.ts';
import { keepsText } from './values.ts';

/** Constant texts with a value between each two. */
interface Segment {
  readonly texts: readonly string[];
  readonly fields: readonly Field[];
}

/** What is known of the terms that a map gives. */
interface Outline {
  readonly form: TermForm;
  /** What their text matches. */
  readonly whole: Segment['texts'];
  /** For IRIs whose delimiters are all known: the segments, with each delimiter as one of its own. */
  readonly segments?: readonly Segment[];
}

const ANY_TEXT = ['', ''];

export function mayGive(map: TermMap, term: Term): boolean {
  if (map.type === 'constant') return map.term.equals(term);
  if (map.type === 'joined') return mayGive(map.subject, term);
  // Labels depend on the element, so any blank node may be this one.
  if (term.kind === Kind.Blank) return map.type === 'fresh' || map.form.termType === 'blank';
  return mayOverlap(map, { type: 'constant', term });
}

/** Whether two term maps can ever give the same term, from one record or from two. */
export function mayOverlap(a: TermMap, b: TermMap): boolean {
  if (a.type === 'joined') return mayOverlap(a.subject, b);
  if (b.type === 'joined') return mayOverlap(a, b.subject);
  if (a.type === 'constant' && b.type === 'constant') return a.term.equals(b.term);
  if (a.type === 'fresh' || b.type === 'fresh') return a.type === 'fresh' && b.type === 'fresh' && a.label === b.label;
  const [x, y] = [outlineOf(a), outlineOf(b)];
  // What is computed may bring a language of its own.
  if (isAnyLiteral(a) || isAnyLiteral(b)) return x.form.termType === y.form.termType;
  if (!formsMayAgree(x.form, y.form) || !textsMayAgree(x.whole, y.whole)) return false;
  const [these, those] = [x.segments, y.segments];
  if (these === undefined || those === undefined) return true;
  return these.length === those.length && these.every(({ texts }, i) => textsMayAgree(texts, those[i].texts));
}

/** Whether equal terms imply the same text in every field that the map reads. */
export function isInjective(map: TermMap): boolean {
  if (map.type === 'constant' || map.type === 'fresh') return true;
  if (map.type === 'computed' || map.type === 'joined') return false;
  const { termType, datatype, base } = map.form;
  if (termType !== 'iri') return keepsText(datatype) && (map.type === 'reference' || map.fields.length <= 1);
  // With a base, `x` and the base followed by `x` are one IRI.
  if (map.type === 'reference') return base === undefined;
  return outlineOf(map).segments?.every(({ fields }) => fields.length <= 1) ?? false;
}

/**
 * Whether equal terms imply the same text in the record's time field. It is for triples maps without an iterator,
 * since under one, references read a part of the record.
 */
export function fixesField(map: TermMap, timeField: string): boolean {
  if (map.type === 'constant' || map.type === 'joined') return false;
  // A blank node belongs to one element, which has one time.
  if (map.type === 'fresh' || map.form.termType === 'blank') return true;
  if (map.type === 'computed') return false;
  const isTime = (field: Field): boolean => readsName(field, timeField);
  if (isInjective(map)) return (map.type === 'reference' ? [map.field] : map.fields).some(isTime);
  return (outlineOf(map).segments ?? []).some(({ texts, fields }) => {
    const last = fields.length - 1;
    if (last <= 0) return fields.some(isTime);
    return (isTime(fields[0]) && endsTime(texts[1])) || (isTime(fields[last]) && startsTime(texts[last]));
  });
}

/** The fields in which equal terms imply the same text, for a map of which `fixesField` holds. */
export function fixedFields(map: TermMap, timeField: string): readonly Field[] {
  if (map.type !== 'reference' && map.type !== 'template') return [];
  if (isInjective(map)) return map.type === 'reference' ? [map.field] : map.fields;
  // The time's text is known, so it hides no other field of its segment.
  return (outlineOf(map).segments ?? []).flatMap(({ fields }) =>
    fields.filter((field) => !readsName(field, timeField)).length <= 1 ? fields : [],
  );
}

/**
 * Those of the fields whose texts settle the lexical forms that a map gives, or undefined if they do not. The datatype
 * may still differ, as for JSON's 7 and "7".
 */
export function followsFrom(map: TermMap, fields: readonly Field[]): Field[] | undefined {
  if (map.type === 'constant') return [];
  if (map.type === 'fresh' || map.type === 'joined' || map.form.termType === 'blank') return undefined;
  if (map.type === 'computed') {
    const found = map.inputs.map((input) => (hasNaturalType(input) ? undefined : followsFrom(input, fields)));
    return found.includes(undefined) ? undefined : (found as Field[][]).flat();
  }
  const found = (map.type === 'reference' ? [map.field] : map.fields).map((own) =>
    fields.find((field) => readsSame(field, own)),
  );
  return found.includes(undefined) ? undefined : (found as Field[]);
}

function hasNaturalType(map: TermMap): boolean {
  return map.type === 'reference' && map.form.termType === 'literal' && !map.form.datatype && !map.form.language;
}

function readsSame(a: Field, b: Field): boolean {
  return a.reference === b.reference && a.formulation === b.formulation && a.namespaces === b.namespaces;
}

/** No time's text holds `_` or `~`, so a time at the start of a segment runs up to the first of them. */
function endsTime(separator: string): boolean {
  return /[_~]/.test(separator);
}

/**
 * Likewise, a time at the end of a segment starts after the last `_` or `~`. It may also follow a `-`: two times could
 * then be confused only if one were what follows a hyphen in the other. That is a month, a day or a zone's offset,
 * which reads as a time only as a count of seconds on 1970-01-01, or else a count that was negative. So this one
 * answer assumes that times written as counts are after that day.
 */
function startsTime(separator: string): boolean {
  return endsTime(separator) || separator.endsWith('-');
}

function outlineOf(map: Exclude<TermMap, { type: 'fresh' | 'joined' }>): Outline {
  if (map.type === 'reference' || map.type === 'computed') return { form: map.form, whole: ANY_TEXT };
  const form = map.type === 'constant' ? formOf(map.term) : map.form;
  const { texts, fields } = map.type === 'constant' ? { texts: [map.term.value], fields: [] } : map;
  if (form.termType !== 'iri')
    return { form, whole: map.type === 'constant' || keepsText(form.datatype) ? texts : ANY_TEXT };
  if (map.type === 'template' && reachOf(texts) !== 'absolute') return { form, whole: ['', ...texts] };
  return { form, whole: texts, segments: segmentsOf({ texts, fields }) };
}

function formOf({ kind, datatype, language }: Term): TermForm {
  if (kind <= Kind.Iri) return { termType: kind === Kind.Iri ? 'iri' : 'blank' };
  return language === '' ? { termType: 'literal', datatype } : { termType: 'literal', language };
}

function segmentsOf({ texts, fields }: Segment): Segment[] {
  const segments: { texts: string[]; fields: Field[] }[] = [{ texts: [], fields: [] }];
  texts.forEach((text, i) => {
    const [first, ...rest] = text.split(DELIMITER);
    segments[segments.length - 1].texts.push(first);
    for (const piece of rest) segments.push({ texts: [piece], fields: [] });
    if (i < fields.length) segments[segments.length - 1].fields.push(fields[i]);
  });
  return segments;
}

function isAnyLiteral(map: TermMap): boolean {
  return map.type === 'computed' && map.form.termType === 'literal' && !map.form.datatype && !map.form.language;
}

function formsMayAgree(a: TermForm, b: TermForm): boolean {
  if (a.termType !== b.termType || a.language?.toLowerCase() !== b.language?.toLowerCase()) return false;
  // Without a datatype, a literal takes whichever its value has by nature.
  return a.datatype === undefined || b.datatype === undefined || a.datatype === b.datatype;
}

/** Whether one text can match both, taking a value to be any text at all. */
function textsMayAgree(a: Segment['texts'], b: Segment['texts']): boolean {
  if (a.length === 1) return b.length === 1 ? a[0] === b[0] : a[0].startsWith(b[0]) && a[0].endsWith(b[b.length - 1]);
  if (b.length === 1) return textsMayAgree(b, a);
  const [endA, endB] = [a[a.length - 1], b[b.length - 1]];
  return (a[0].startsWith(b[0]) || b[0].startsWith(a[0])) && (endA.endsWith(endB) || endB.endsWith(endA));
}
