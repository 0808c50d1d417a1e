/** One panel on a canvas, by uPlot. Colours are read from the page, since CSS does not reach a canvas. */
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Series } from './points.ts';
import { briefNumber } from './wording.ts';

export interface PlotOptions {
  readonly height: number;
  readonly isTime: boolean;
  readonly isLogarithmic: boolean;
  readonly line: 'straight' | 'steps' | 'none';
  /** One for each series. */
  readonly colours: readonly string[];
  /** Plots with the same one share their cursor. */
  readonly group: string;
  /** What is shown now. The series are in units of 10 to the power of `exponent`. */
  current(): {
    readonly series: readonly Series[];
    readonly extent: readonly [number, number];
    readonly exponent: number;
  };
  onCursor(x: number | undefined): void;
  onZoom(range: [number, number]): void;
}

const MOST_MARKS = 2000;
/** Series with no more points than this show each as a dot. */
const FEW_POINTS = 40;
const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];
const _ = null;
/** For each least step of the axis: a tick's text, and its text where the year, month, day, hour, minute or second changes. */
const TIME_TICKS = [
  [365 * DAY, '{YYYY}', _, _, _, _, _, _, 1],
  [28 * DAY, '{MMM}', '\n{YYYY}', _, _, _, _, _, 1],
  [DAY, '{D} {MMM}', '\n{YYYY}', _, _, _, _, _, 1],
  [MINUTE, '{HH}:{mm}', '\n{D} {MMM} {YYYY}', _, '\n{D} {MMM}', _, _, _, 1],
  [SECOND, '{HH}:{mm}:{ss}', '\n{D} {MMM} {YYYY}', _, '\n{D} {MMM}', _, _, _, 1],
  [1, '{ss}.{fff}', '\n{HH}:{mm}', _, _, _, '\n{HH}:{mm}', _, 1],
];

/** The colour that a class gives to text. */
export function colourOf(within: HTMLElement, className: string): string {
  const probe = within.appendChild(Object.assign(document.createElement('i'), { className }));
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

export function createPlot(within: HTMLElement, options: PlotOptions): UPlot {
  const { height, isTime, line, colours, current } = options;
  const [ink, rule, alarm] = ['muted', 'tint-rule', 'tint-mark'].map((name) => colourOf(within, name));
  const font = `12px ${getComputedStyle(within).fontFamily}`;
  const axis = { stroke: ink, font, grid: { stroke: rule, width: 1 }, ticks: { show: false } };
  const numbers = (_plot: UPlot, ticks: (number | null)[]): string[] =>
    ticks.map((tick) =>
      tick === null ? '' : line === 'steps' ? (['false', 'true'][tick] ?? '') : tickText(tick, current().exponent),
    );
  const paths = line === 'none' ? () => null : line === 'steps' ? UPlot.paths.stepped?.({ align: 1 }) : undefined;
  const settings: UPlot.Options = {
    width: within.clientWidth,
    height,
    ms: 1,
    padding: [10, 24, 0, 0],
    tzDate: (time) => UPlot.tzDate(new Date(time), 'Etc/UTC'),
    legend: { show: false },
    cursor: {
      y: false,
      sync: { key: options.group, filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
      drag: { setScale: false, dist: 8 },
      points: { size: 6 },
    },
    scales: {
      x: { time: isTime, range: () => [...current().extent] },
      y: options.isLogarithmic ? { distr: 3 } : {},
    },
    axes: [
      isTime
        ? { ...axis, space: 90, size: 42, values: TIME_TICKS }
        : { ...axis, size: 28, values: (_plot, ticks) => ticks.map(briefNumber) },
      { ...axis, size: 58, values: numbers },
    ],
    series: [
      {},
      ...colours.map((colour, i) => ({
        stroke: colour,
        // A line of one pixel is drawn many times faster.
        width: colours.length > 8 ? 1 / devicePixelRatio : 1.5,
        spanGaps: true,
        ...(paths && { paths }),
        points: { size: 5, fill: colour, show: () => line === 'none' || current().series[i].xs.length <= FEW_POINTS },
      })),
    ],
    hooks: {
      draw: [(plot) => drawMarks(plot, current().series, alarm)],
      setCursor: [
        (plot) =>
          options.onCursor((plot.cursor.left ?? -1) < 0 ? undefined : plot.posToVal(plot.cursor.left as number, 'x')),
      ],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          if (width > 0) options.onZoom([plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')]);
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        },
      ],
    },
  };
  return new UPlot(settings, [[], ...colours.map(() => [])], within);
}

/** Close ticks need more digits than a legend does. */
function tickText(tick: number, exponent: number): string {
  if (exponent !== 0 && tick !== 0) return `${Number(tick.toPrecision(4))}e${exponent}`;
  const exact = String(Number(tick.toPrecision(7)));
  return exact.length <= 7 && Math.abs(tick) < 1000 ? exact : briefNumber(tick);
}

/** A ring around each anomaly, or around the latest ones if there are very many. */
function drawMarks(plot: UPlot, series: readonly Series[], colour: string): void {
  const { ctx } = plot;
  const radius = 4.5 * devicePixelRatio;
  ctx.save();
  ctx.strokeStyle = colour;
  ctx.lineWidth = 1.5 * devicePixelRatio;
  for (const { xs, ys, marked } of series) {
    for (const place of marked.slice(-Math.ceil(MOST_MARKS / series.length))) {
      ctx.beginPath();
      ctx.arc(plot.valToPos(xs[place], 'x', true), plot.valToPos(ys[place], 'y', true), radius, 0, 2 * Math.PI);
      ctx.stroke();
    }
  }
  ctx.restore();
}
