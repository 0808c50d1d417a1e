/** How things stand after the last of some reports: as ranked lists, or as a grid. */
import { type Binding, numberOf, termAt } from '../terms/json-term.ts';
import { keyOf } from './columns.ts';
import { type Layout, panelColumn } from './layout.ts';
import { inOrder, labelOf, passes } from './points.ts';
import type { Report } from './report.ts';

export interface Ranked {
  readonly rank: number;
  readonly label: string;
  readonly value: number;
}

export interface Grid {
  /** From the left, and from the bottom. */
  readonly xs: readonly string[];
  readonly ys: readonly string[];
  at(x: string, y: string): { readonly label: string; readonly value: number } | undefined;
  readonly least: number;
  readonly most: number;
}

export const MOST_SIDE = 64;

/** By the title of each. A list that the query has put in rising order stays so. */
export function rankingsOf(reports: readonly Report[], layout: Layout): Map<string, Ranked[]> {
  const by = [panelColumn(layout) ?? []].flat();
  const keys = layout.keys.filter((key) => !by.includes(key));
  const lists = new Map<string, Omit<Ranked, 'rank'>[]>();
  for (const row of standingRows(reports, [...by, ...keys], layout.values[0])) {
    const title = labelOf(row, by) || layout.values[0];
    if (!lists.has(title)) lists.set(title, []);
    lists.get(title)?.push({ label: labelOf(row, keys), value: numberOf(termAt(row, layout.values[0])) });
  }
  const ranked = (list: Omit<Ranked, 'rank'>[]): Ranked[] => {
    const rises =
      (by.length > 0 || list.length > 3) && list.every(({ value }, i) => i === 0 || value >= list[i - 1].value);
    return (rises ? list : list.sort((a, b) => b.value - a.value))
      .map((item, i) => ({ ...item, rank: i + 1 }))
      .filter(({ label }) => passes(layout, label));
  };
  return new Map([...lists].map(([title, list]) => [title, ranked(list)]));
}

/**
 * Numbered cells fill the rows from the bottom left. The grid is that of all the reports, so that it keeps its shape
 * when a cell is silent. Undefined if the columns name no cells, or the grid would be too large.
 */
export function gridOf(reports: readonly Report[], all: readonly Report[], layout: Layout): Grid | undefined {
  const { cells, values } = layout;
  const names = new Map<string, Binding>();
  for (const { rows } of all) {
    for (const row of rows) if (cells.every((cell) => termAt(row, cell))) names.set(keyOf(row, cells), row);
  }
  const places = cells.length === 2 ? coordinatePlaces(names, cells) : numberedPlaces([...names.keys()], layout.across);
  if (cells.length === 0 || places === undefined || places.size === 0) return undefined;
  const [xs, ys] = [0, 1].map((side) => sideOf([...places.values()].map((place) => place[side])));
  if (xs.length > MOST_SIDE || ys.length > MOST_SIDE) return undefined;
  const filled = new Map<string, { label: string; value: number }>();
  for (const row of standingRows(reports, cells, values[0])) {
    const place = places.get(keyOf(row, cells));
    if (place) filled.set(place.join('\0'), { label: labelOf(row, cells), value: numberOf(termAt(row, values[0])) });
  }
  const numbers = [...filled.values()].map(({ value }) => value);
  return { xs, ys, at: (x, y) => filled.get(`${x}\0${y}`), least: Math.min(...numbers), most: Math.max(...numbers) };
}

/** A report replaces the one before. An element only replaces the row with its key. */
function standingRows(reports: readonly Report[], keys: readonly string[], value: string): Binding[] {
  const hasValue = (row: Binding): boolean => !Number.isNaN(numberOf(termAt(row, value)));
  const last = reports.at(-1);
  if (last?.start !== undefined) return last.rows.filter(hasValue);
  const latest = new Map<string, Binding>();
  for (const { rows } of reports) for (const row of rows) if (hasValue(row)) latest.set(keyOf(row, keys), row);
  return [...latest.values()];
}

function coordinatePlaces(names: ReadonlyMap<string, Binding>, cells: readonly string[]): Map<string, string[]> {
  const text = (row: Binding, cell: string): string => {
    const number = numberOf(termAt(row, cell));
    return Number.isNaN(number) ? labelOf(row, [cell]) : String(number);
  };
  return new Map([...names].map(([name, row]) => [name, cells.map((cell) => text(row, cell))]));
}

function numberedPlaces(names: readonly string[], across: number): Map<string, string[]> | undefined {
  const ends = names.map((name) => /(?:(\d+)(?:[_,.x-]|, ))?(\d+)\)?$/.exec(name.slice(-40)));
  if (ends.includes(null)) return undefined;
  const numbers = ends.map((end) => [Number(end?.[1]), Number(end?.[2])]);
  if (numbers.every(([x]) => !Number.isNaN(x))) return new Map(names.map((name, i) => [name, numbers[i].map(String)]));
  const most = numbers.reduce((a, [, number]) => Math.max(a, number), 0);
  // Cells 1 to 16 are a square, as 0 to 15 are.
  const first =
    numbers.every(([, number]) => number > 0) &&
    most % (across || Math.sqrt(most)) === 0 &&
    Number.isInteger(across || Math.sqrt(most))
      ? 1
      : 0;
  const width = across || Math.ceil(Math.sqrt(most - first + 1));
  const placeOf = (number: number): string[] => [number % width, Math.floor(number / width)].map(String);
  return new Map(names.map((name, i) => [name, placeOf(numbers[i][1] - first)]));
}

/** Whole numbers that lie close together get the ones between them too. */
function sideOf(texts: readonly string[]): string[] {
  const different = [...new Set(texts)];
  const numbers = different.map(Number).sort((a, b) => a - b);
  if (!different.every((text) => String(Number(text)) === text)) return different.sort(inOrder);
  const length = numbers[numbers.length - 1] - numbers[0] + 1;
  const isDense = numbers.every(Number.isInteger) && length < 1.5 * numbers.length + 1;
  return (isDense ? Array.from({ length }, (_, i) => numbers[0] + i) : numbers).map(String);
}
