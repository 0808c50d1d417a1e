/**
 * A fused node as the tables that its scan runs on.
 *
 * A subject that the query does not look at is never made. It exists where its fields do, and where records must be
 * told apart, a stand-in that is cheaper to make takes its place.
 */
import { slotsOf, variablesAmong } from '../../language/variables.ts';
import { readsName } from '../../mapping/field-names.ts';
import type { TermMap } from '../../mapping/model.ts';
import { fixedFields, isInjective, mayOverlap } from '../../mapping/overlap.ts';
import type { Cell, Field } from '../../mapping/record.ts';
import { fixesAuthority } from '../../mapping/template.ts';
import { compileTermMap, fieldsIn, termsOf } from '../../mapping/term-map.ts';
import { TimeSpelling } from '../../mapping/time-spelling.ts';
import type { Fusion } from '../../operators/fused-scan.ts';
import { SubjectFields } from '../../operators/subject-fields.ts';
import type { Triple } from '../../terms/row.ts';
import { blank, iri, type Term } from '../../terms/term.ts';
import type { Choice, NodeOf } from '../node.ts';
import { isBlank, RECORD_NODE } from '../passes/fuse-mapping.ts';
import type { StreamFacts } from '../planning.ts';

type Pair = readonly [TermMap, TermMap];

export interface CompiledFusion extends Fusion {
  /** The variable in each column of its rows; undefined for a column that only the scan needs. */
  readonly columns: readonly (string | undefined)[];
  /** Those that it reads. */
  readonly fields: readonly Field[];
}

export function compileFusion(
  node: NodeOf<'fused'>,
  output: readonly string[],
  { mapping, timeField }: StreamFacts,
): CompiledFusion {
  const { patterns } = node;
  const bindings = node.alternatives.map((choices) => bind(node, choices));
  const choicesOf = patterns.map((_, i) => [...new Set(node.alternatives.map((choices) => choices[i]))]);
  const clashes = choicesOf.flatMap((choices) =>
    choices.flatMap((a, i) =>
      choices
        .slice(0, i)
        .flatMap((b): Pair[] =>
          a.subject === b.subject && mayOverlap(a.object, b.object) ? [[a.object, b.object]] : [],
        ),
    ),
  );
  const subjects = [...new Set(choicesOf.flat().map(({ subject }) => subject))];
  const looked = new Set([
    ...clashes.flat(),
    ...bindings.flatMap(({ maps, equal }) => [
      ...equal.flat(),
      ...output.map((variable) => maps.get(variable) as TermMap),
    ]),
  ]);
  const isTime = (part: TermMap | Field): boolean => !('type' in part) && readsName(part, timeField ?? '');
  const unmade = subjects.filter((map) => !looked.has(map) && hasStandIn(map));
  const partsOf = (map: TermMap): readonly (TermMap | Field)[] => (unmade.includes(map) ? fieldsIn(map) : [map]);
  const parts = [
    ...new Set([...looked, ...choicesOf.flat().flatMap(({ subject, object }) => [subject, object])].flatMap(partsOf)),
  ];
  const times = parts.filter(isTime) as Field[];
  const spellings = new Map(times.map((field) => [field, new TimeSpelling(field)]));
  const asRead = (field: Field): Field => spellings.get(field) ?? field;
  const constants = parts.filter((part) => 'term' in part).filter((map) => looked.has(map));
  const read = parts.filter((part) => !('term' in part));
  const cellOf = (part: TermMap | Field): number => [...read, ...constants].indexOf(part);
  const cellsOf = (map: TermMap): number[] => partsOf(map).map(cellOf);
  const pair = ([a, b]: Pair): [number, number] => [cellOf(a), cellOf(b)];

  const alternatives = bindings.map(({ maps, equal }, i) => {
    const used = node.alternatives[i].flatMap(({ subject, object }) => [...cellsOf(subject), ...cellsOf(object)]);
    return {
      required: [...new Set(used)].filter((cell) => cell >= 0 && cell < read.length),
      equal: equal.map(pair),
      output: output.map((variable) => cellOf(maps.get(variable) as TermMap)),
    };
  });
  const termsFor = (map: TermMap): ((cells: readonly Cell[], ordinal: number) => readonly Term[]) => {
    if (map.type === 'constant') return () => [map.term];
    const own = cellsOf(map);
    const index = unmade.indexOf(map);
    if (index < 0) return (cells) => termsOf(cells[own[0]]);
    if (map.type === 'fresh') return (_, ordinal) => [blank(`${index} ${ordinal}`)];
    const longer = (texts: string[], terms: readonly Term[]): string[] =>
      texts.flatMap((text) => terms.map(({ value }) => `${text} ${value.length} ${value}`));
    return (cells) =>
      own
        .map((cell) => termsOf(cells[cell]))
        .reduce(longer, [`${index}`])
        .map(iri);
  };
  const rules = choicesOf.flatMap((choices, i) =>
    choices.map(({ subject, object }) => ({
      subject: termsFor(subject),
      predicate: patterns[i].predicate as Term,
      object: termsFor(object),
    })),
  );
  const variables = variablesAmong(patterns.flatMap(slotsOf));
  const soleSubject = (): Fusion['soleSubject'] => {
    const [map, ...others] = subjects.filter((subject) => !isBlank(subject));
    if (map?.type !== 'template' || others.length > 0 || !fixesAuthority(map.texts)) return undefined;
    const about = patterns.filter((_, i) => choicesOf[i].some(({ subject }) => subject === map));
    const isAlways = node.alternatives.every((choices) => choices.some(({ subject }) => subject === map));
    const hashed = fixedFields(map, timeField as string).filter((field) => !isTime(field));
    if (!isAlways || hashed.length === 0 || about.some(({ subject }) => subject !== about[0].subject)) return undefined;
    const terms = termsFor(map);
    return {
      variable: variables.indexOf(about[0].subject as string),
      fields: new SubjectFields(map.fields.map(asRead), hashed),
      termsOf: (cells) => terms(cells, 0),
    };
  };
  // With one way to answer, and a cell of its own for each variable, the cells are the row.
  const [only] = alternatives;
  const direct = alternatives.length === 1 && new Set(only.output).size === output.length;
  const columns = direct ? [...read, ...constants].map((_, cell) => output[only.output.indexOf(cell)]) : output;
  return {
    columns,
    fields: read.flatMap((part) => ('type' in part ? fieldsIn(part) : [asRead(part)])),
    readers: read.map((part): Fusion['readers'][number] => {
      if (part === RECORD_NODE) return (_, scope) => blank(scope.label);
      if (!('type' in part)) return asRead(part);
      return part.type === 'reference' && !isBlank(part) ? part.field : compileTermMap(part, mapping?.base);
    }),
    constants: constants.map(({ term }) => term),
    alternatives: direct ? [{ ...only, output: undefined }] : alternatives,
    clashes: clashes.map(pair),
    subjects: subjects
      .filter((map) => !isBlank(map))
      .map((map) =>
        partsOf(map)
          .filter((part) => !isTime(part))
          .map(cellOf),
      )
      .filter((cells, i, all) => all.findIndex((other) => other.join() === cells.join()) === i),
    soleSubject: soleSubject(),
    nests: mapping === undefined,
    patterns: patterns.map(({ subject, predicate, object }) => [
      variables.indexOf(subject as string),
      predicate as Term,
      typeof object === 'string' ? variables.indexOf(object) : object,
    ]),
    variables: columns.map((variable) => (variable === undefined ? -1 : variables.indexOf(variable))),
    triplesOf: (cells, ordinal) =>
      rules.flatMap(({ subject, predicate, object }) =>
        subject(cells, ordinal).flatMap((s) => object(cells, ordinal).map((o): Triple => [s, predicate, o])),
      ),
  };
}

/** Each variable's term map in one alternative, and the pairs of maps that must give equal terms. */
export function bind(
  { patterns }: NodeOf<'fused'>,
  choices: readonly Choice[],
): { maps: Map<string, TermMap>; equal: Pair[] } {
  const maps = new Map<string, TermMap>();
  const equal: Pair[] = [];
  for (const [i, pattern] of patterns.entries()) {
    for (const position of ['subject', 'object'] as const) {
      const [slot, map] = [pattern[position], choices[i][position]];
      if (typeof slot !== 'string') {
        if (map.type !== 'constant') equal.push([map, { type: 'constant', term: slot }]);
      } else if (!maps.has(slot)) maps.set(slot, map);
      else if (maps.get(slot) !== map) equal.push([maps.get(slot) as TermMap, map]);
    }
  }
  return { maps, equal };
}

/** Whether the map gives a term exactly when its fields have values, and a different one for different values. */
function hasStandIn(map: TermMap): boolean {
  return (
    map.type === 'fresh' ||
    (map.type === 'template' && map.form.termType === 'iri' && fixesAuthority(map.texts) && isInjective(map))
  );
}
