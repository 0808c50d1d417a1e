/** Reports as the points that a layout shows, gathered into series and panels. */
import {
  type Binding,
  isBoolean,
  isNumeric,
  localName,
  numberOf,
  plainText,
  termAt,
  timeOf,
} from '../terms/json-term.ts';
import { keyOf } from './columns.ts';
import { type Layout, panelColumn } from './layout.ts';
import type { Report } from './report.ts';

export interface Series {
  readonly id: string;
  readonly label: string;
  /** The same for one key in every panel. */
  readonly tint: number;
  readonly xs: number[];
  readonly ys: number[];
  /** The places of its anomalies in `xs` and `ys`. */
  readonly marked: number[];
}

export interface Panel {
  readonly title: string;
  readonly series: Series[];
}

export interface Panels {
  readonly panels: readonly Panel[];
  readonly keysShown: number;
  readonly keysFound: number;
  /** Whether every row is an anomaly. They are then single events, which a line would make into a trend. */
  readonly areEvents: boolean;
}

/** A row, read once. */
interface Point {
  readonly key: string;
  readonly row: Binding;
  readonly x: number;
  readonly ys: readonly number[];
  /** A bit for each value. */
  readonly marks: number;
}

export const MOST_SERIES = 40;
export const MOST_PANELS = 12;
export const ANOMALY = /anomal|outlier|abnormal|alarm|alert/i;
export const inOrder = new Intl.Collator('en', { numeric: true }).compare;

const MOST_LABEL = 200;

/** A bare number gets its column's name before it. */
export function labelOf(row: Binding, columns: readonly string[]): string {
  const parts = columns.flatMap((column) => {
    const term = termAt(row, column);
    if (term === undefined) return [];
    const text = term.type === 'uri' ? unescaped(localName(term.value)) : plainText(term);
    return isNumeric(term) || isBoolean(term) || /^\d+$/.test(text) ? `${column} ${text}` : text;
  });
  return parts.join(' · ').slice(0, MOST_LABEL);
}

/** A mapping's template makes `North%20Weir` of "North Weir". */
function unescaped(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function passes({ only }: Layout, label: string): boolean {
  return label.toLowerCase().includes(only.toLowerCase());
}

/** Gives a function that reads each report only once, however often it is drawn. */
export function panelMaker(layout: Layout): (reports: readonly Report[]) => Panels {
  const by = panelColumn(layout);
  const values = layout.values.slice(0, MOST_PANELS);
  const own = layout.keys.filter((key) => key !== by);
  const keys = by === undefined ? own : [...own, by];
  const pointOf = pointReader({ ...layout, keys, values });
  const read = new WeakMap<Report, Point[]>();
  return (reports) => {
    const byKey = new Map<string, Point[]>();
    for (const report of reports) {
      let points = read.get(report);
      if (points === undefined) {
        points = report.rows.map((row) => pointOf(row, report)).filter(({ ys }) => ys.some(Number.isFinite));
        read.set(report, points);
      }
      for (const point of points) {
        const known = byKey.get(point.key);
        if (known === undefined) byKey.set(point.key, [point]);
        else known.push(point);
      }
    }
    const found = [...byKey.keys()]
      .filter((key) => passes(layout, labelOf((byKey.get(key) as Point[])[0].row, keys)))
      .sort(inOrder);
    const panels = new Map<string, Panel>();
    const tints = new Map<string, number>();
    let keysShown = 0;
    for (const key of found.slice(0, Math.floor(MOST_SERIES / values.length))) {
      const points = byKey.get(key) as Point[];
      const { row } = points[0];
      const isApart = layout.panels === 'values';
      const titles = values.map((value) =>
        by !== undefined ? labelOf(row, [by]) : isApart ? value : values.join(', '),
      );
      if (!panels.has(titles[0]) && panels.size >= MOST_PANELS) continue;
      keysShown++;
      const xs = layout.view === 'curve' ? progressOf(points) : points.map(({ x }) => x);
      values.forEach((value, i) => {
        const named = !isApart && values.length > 1 ? value : '';
        const label = [labelOf(row, own), named].filter(Boolean).join(' · ') || value;
        const look = own.length === 0 ? value : `${keyOf(row, own)}\0${named}`;
        if (!tints.has(look)) tints.set(look, tints.size);
        const series: Series = {
          id: `${key}\0${value}`,
          label,
          tint: tints.get(look) as number,
          xs: [],
          ys: [],
          marked: [],
        };
        points.forEach(({ ys, marks }, place) => {
          if (Number.isNaN(ys[i])) return;
          if (marks & (1 << i)) series.marked.push(series.xs.length);
          series.xs.push(xs[place]);
          series.ys.push(ys[i]);
        });
        if (!panels.has(titles[i])) panels.set(titles[i], { title: titles[i], series: [] });
        if (series.xs.length > 0) panels.get(titles[i])?.series.push(series);
      });
    }
    return {
      panels: [...panels.values()].filter(({ series }) => series.length > 0),
      keysShown,
      keysFound: found.length,
      areEvents: [...byKey.values()].every((points) => points.every(({ marks }) => marks !== 0)),
    };
  };
}

function pointReader({ view, keys, values, along, marks, above }: Layout): (row: Binding, report: Report) => Point {
  // `x_score` marks itself and `x`. A mark that is named after no value marks them all.
  const reach = marks.map((mark) => {
    const isOf = (value: string): boolean => mark.startsWith(value) && /^[_A-Z]/.test(mark.slice(value.length));
    if (!values.some(isOf)) return -1;
    return values.reduce((bits, value, i) => (value === mark || isOf(value) ? bits | (1 << i) : bits), 0);
  });
  const isSet = (row: Binding, mark: string): boolean => {
    const term = termAt(row, mark);
    if (isNumeric(term)) return Math.abs(numberOf(term)) >= above;
    return isBoolean(term) ? numberOf(term) === 1 : ANOMALY.test(term?.value ?? '');
  };
  return (row, { time }) => {
    const x = (view === 'curve' ? numberOf : timeOf)(termAt(row, along));
    return {
      key: keyOf(row, keys),
      row,
      x: Number.isNaN(x) ? (view === 'curve' ? 1 : time) : x,
      ys: values.map((value) => numberOf(termAt(row, value))),
      marks: marks.reduce((bits, mark, i) => (isSet(row, mark) ? bits | reach[i] : bits), 0),
    };
  };
}

/** A count that always rises is a total already. Any other is the size of each batch, and is summed. */
function progressOf(points: readonly Point[]): number[] {
  const isTotal = points.every(({ x }, i) => i === 0 || x > points[i - 1].x);
  let sum = 0;
  return points.map(({ x }) => {
    sum += x;
    return isTotal ? x : sum;
  });
}
