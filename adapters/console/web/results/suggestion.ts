/** Chooses the layout that suits some results, from the kinds and names of their columns and how their values recur. */
import { type Binding, numberOf, termAt } from '../terms/json-term.ts';
import { type Column, columnsOf, keyOf, variablesOf } from './columns.ts';
import type { Form, Layout } from './layout.ts';
import { ANOMALY, MOST_SERIES } from './points.ts';
import type { Report } from './report.ts';

export interface Suggestion {
  readonly columns: readonly Column[];
  /** The form that suits best. */
  readonly view: Form;
  layoutFor(view: Form): Layout;
}

export const SAMPLE_ROWS = 2000;
const MOST_VALUES = 6;

const IDENTIFIER = /\b(id|key|sensor|location|station|device|machine|user|instance|room|cell|cluster|node|zone)$/;
const BOOKKEEPING = /\b(time|timestamp|date|lat|lon|lng|long|latitude|longitude|rank)$|^seq(uence)?\b/;
const COUNT = /^(n|count|total|examples|samples)$|\bcount$/;
const SCORE = /\b(score|likelihood)$|\banomaly\b/;
const QUALITY = /\b(error|loss|accuracy|mae|mse|rmse|f1|auc)$/;
const PROGRESS = /\b(examples|samples|batch|batches|epoch|step|seen|trained)$/;
const QUANTITY = /\b(variable|property|metric|measure|quantity)$/;
const CENTRE = /^(mean|avg|average|median)$/;
const COORDINATES = [
  [/^(cell |grid )?x$/, /^(cell |grid )?y$/],
  [/\bcol(umn)?$/, /\brow$/],
  [/\b(lon|lng|long|longitude)\b/, /\b(lat|latitude)\b/],
];

export function suggest(reports: readonly Report[]): Suggestion {
  const sample = latest(reports);
  const everyRow = sample.flatMap(({ rows }) => rows.slice(0, SAMPLE_ROWS));
  const variables = variablesOf(sample);
  const columns = columnsOf(variables, everyRow);
  const numbers = columns.filter(({ kind }) => kind === 'number');
  // Of a graph's subjects, only those with a number say anything about a chart.
  const rows =
    numbers.length === 0 ? everyRow : everyRow.filter((row) => numbers.some(({ name }) => termAt(row, name)));
  const used = columnsOf(variables, rows);

  const coordinates = coordinatesIn(numbers);
  const identifiers = numbers.filter((column) => isIdentifier(column, numbers, sample));
  const plain = numbers.filter(
    (column) => !identifiers.includes(column) && !coordinates.includes(column) && !BOOKKEEPING.test(column.words),
  );
  const measures = plain.length > 0 ? plain : used.filter(({ kind }) => kind === 'truth');
  const marks = used.filter((column) => isMark(column));
  const widest = sample.reduce((most, report) => Math.max(most, report.rows.length), 10);
  const candidates = [...identifiers, ...coordinates, ...used.filter(({ kind }) => kind === 'text')].filter(
    ({ name, words, values, count }) =>
      !marks.some((mark) => mark.name === name) &&
      !/\b(time|timestamp|stamp)$/.test(words) &&
      // A value that hardly ever comes again names a row, not a series.
      !(count >= 3 * widest && values.size > 0.9 * count),
  );
  const group = used.find(({ kind, words }) => kind === 'text' && /^rank(ing)?$/.test(words));
  const centre = measures.find(({ words }) => CENTRE.test(words));
  const quantity = candidates.find(
    ({ words, values }) => QUANTITY.test(words) && (centre || values.size <= MOST_VALUES),
  );
  /** Statistics of several quantities. Each has a scale of its own, so each gets a panel, with one line a key. */
  const isSummary = centre !== undefined && quantity !== undefined;
  const keys = tellingApart(
    candidates.filter((column) => column !== group),
    rows,
    variables,
  );
  const keyCount = new Set(rows.map((row) => keyOf(row, keys))).size;
  const values = [false, true].flatMap((isCount) => measures.filter(({ words }) => COUNT.test(words) === isCount));
  const qualities = plain.filter(({ words }) => QUALITY.test(words));
  const progress = numbers.find(({ words, isWhole }) => isWhole && PROGRESS.test(words));
  const named = used.find(
    ({ words, values }) => /\bcell( id)?$/.test(words) && [...values].every((value) => /\d\)?$/.test(value.slice(-2))),
  );
  const cells = coordinates.length > 0 ? coordinates : named ? [named] : [];

  const texts = candidates.filter(({ kind }) => kind === 'text').map(({ name }) => name);
  const isWindowed = sample.some(({ start }) => start !== undefined);
  /** Things that are described in words, each with one count. */
  const isTally = isWindowed && texts.length > 1 && plain.length === 1 && plain[0].isWhole && quantity === undefined;

  const bestView = (): Form => {
    if (values.length === 0) return 'table';
    if (cells.length > 0) return 'heat';
    if (isSummary && isWindowed && group === undefined) return 'chart';
    if (qualities.length > 0 && progress !== undefined) return 'curve';
    if (!isWindowed && keyCount > MOST_SERIES && marks.length === 0) return 'table';
    const isRanked =
      isTally || used.some(({ words }) => /^rank(ing)?$/.test(words)) || isSorted(sample, values[0].name);
    return keys.length > 0 && (isRanked || keyCount > MOST_SERIES) && marks.length === 0 ? 'ranking' : 'chart';
  };
  const layoutFor = (view: Form): Layout => {
    const suited = view === 'curve' && qualities.length > 0 ? qualities : isSummary ? [centre] : values;
    const shown = suited.slice(0, MOST_VALUES);
    const by = view === 'ranking' ? group : shown.length === 1 && view === 'chart' ? quantity : undefined;
    const isApart = keyCount * shown.length > MOST_VALUES || !haveOneScale(shown);
    return {
      view,
      values: shown.map(({ name }) => name),
      keys:
        view === 'ranking' && isTally ? [...new Set([...keys, ...texts])].filter((name) => name !== by?.name) : keys,
      along: (view === 'curve' ? progress : used.find(({ kind }) => kind === 'time'))?.name ?? '',
      panels: by !== undefined ? `by ${by.name}` : isApart && view !== 'ranking' ? 'values' : 'one',
      marks: marks.map(({ name }) => name),
      // A score is a probability, or else a count of standard deviations.
      above: marks.some(({ kind, most, least }) => kind === 'number' && (most > 1 || least < 0)) ? 3 : 0.8,
      cells: cells.length > 0 ? cells.map(({ name }) => name) : keys.slice(0, 2),
      across: 0,
      only: '',
    };
  };
  return { columns, view: bestView(), layoutFor };
}

/** The same for all the reports of one query, and for all elements. */
export function shapeOf(report: Report | undefined): string {
  return report?.start === undefined ? '' : report.variables.join(' ');
}

/** A few reports at least, however large, so that what recurs can be seen. */
function latest(reports: readonly Report[]): Report[] {
  // The history may hold the reports of an earlier query with the same name.
  const shape = shapeOf(reports.at(-1));
  const filled = reports.filter((report) => report.rows.length > 0 && shapeOf(report) === shape);
  let first = filled.length;
  for (let rows = 0; first > 0 && (rows < SAMPLE_ROWS || filled.length - first < 3); )
    rows += filled[--first].rows.length;
  return filled.slice(first);
}

function isMark({ kind, words, values, least, most }: Column): boolean {
  if (kind === 'number')
    return SCORE.test(words) && (ANOMALY.test(words) || words === 'z score' || (least >= 0 && most <= 1));
  if (kind === 'truth') return ANOMALY.test(words);
  return words === 'type' && [...values].some((value) => ANOMALY.test(value));
}

/** By its name, or as a first column of whole numbers that are different in each report and come again in the next. */
function isIdentifier(column: Column, numbers: readonly Column[], sample: readonly Report[]): boolean {
  const { name, words, isWhole, values, count } = column;
  if (!isWhole) return false;
  if (IDENTIFIER.test(words)) return true;
  if (numbers.length < 2 || name !== sample[0].variables[0] || COUNT.test(words) || values.size > count / 2)
    return false;
  return sample.every(
    ({ rows }) => rows.length > 1 && new Set(rows.map((row) => keyOf(row, [name]))).size === rows.length,
  );
}

/** A pair with the names of coordinates, if their values lie on a grid and are not measurements. */
function coordinatesIn(numbers: readonly Column[]): Column[] {
  if (numbers.length < 3 || numbers.some(({ words }) => words === 'z')) return [];
  const isBand = ({ isWhole, values, count }: Column): boolean =>
    values.size <= 64 && (isWhole || (values.size > 1 && values.size <= count / 2));
  const pairs = COORDINATES.map((pair) => pair.flatMap((name) => numbers.find(({ words }) => name.test(words)) ?? []));
  const fillsGrid = ([x, y]: Column[]): boolean => x.values.size * y.values.size <= 4 * x.count;
  return pairs.find((pair) => pair.length === 2 && pair.every(isBand) && fillsGrid(pair)) ?? [];
}

/** Leaves out a column that the others imply, such as the user who wears a sensor. */
function tellingApart(candidates: readonly Column[], rows: readonly Binding[], order: readonly string[]): string[] {
  const keys: string[] = [];
  let count = 0;
  for (const { name } of candidates.toSorted((a, b) => b.values.size - a.values.size)) {
    const more = new Set(rows.map((row) => keyOf(row, [...keys, name]))).size;
    if (more > count) keys.push(name);
    count = more;
  }
  return order.filter((name) => keys.includes(name));
}

/** Whether each report is in falling order of the value, with enough rows to make chance unlikely. */
function isSorted(sample: readonly Report[], value: string): boolean {
  const lists = sample
    .filter(({ start }) => start !== undefined)
    .map(({ rows }) => rows.map((row) => numberOf(termAt(row, value))));
  const falls = lists.every((list) => list.every((number, i) => i === 0 || number <= list[i - 1]));
  return falls && lists.some((list) => new Set(list).size >= 4);
}

function haveOneScale(columns: readonly Column[]): boolean {
  if (new Set(columns.map(({ words }) => SCORE.test(words) || COUNT.test(words))).size > 1) return false;
  const sizes = columns.map(({ least, most }) => Math.max(Math.abs(least), Math.abs(most)));
  return Math.max(...sizes) <= 5 * Math.min(...sizes);
}
