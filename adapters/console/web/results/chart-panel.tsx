/** A panel of a chart: its plot, and a legend that gives each series' value and hides or shows it. */
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type UPlot from 'uplot';
import { theme } from '../shell/theme.ts';
import { useWatched } from '../shell/watched.ts';
import { colourOf, createPlot, type PlotOptions } from './plot.ts';
import type { Panel, Series } from './points.ts';
import { aligned } from './thinning.ts';
import { briefNumber, briefTime, counted } from './wording.ts';

export interface ChartPanelProps extends Pick<PlotOptions, 'height' | 'line' | 'isTime' | 'group' | 'onZoom'> {
  readonly panel: Panel;
  readonly extent: readonly [number, number];
}

const TINTS = 20;
const PLACES = 1200;

export function ChartPanel({ panel, extent, line, height, isTime, group, onZoom }: ChartPanelProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(null);
  const [cursor, setCursor] = useState<number>();
  const [hidden, setHidden] = useState<readonly string[]>([]);
  const series = useMemo(() => panel.series.filter(({ id }) => !hidden.includes(id)), [panel, hidden]);
  const points = series.reduce((sum, { xs }) => sum + xs.length, 0);
  const anomalies = series.reduce((sum, { marked }) => sum + marked.length, 0);
  const isTruth = line === 'steps';
  const isLogarithmic = useMemo(() => !isTime && spansDecades(series), [series, isTime]);
  const exponent = useMemo(() => (isLogarithmic ? 0 : exponentOf(series)), [series, isLogarithmic]);
  const drawn = useMemo(() => scaled(series, exponent), [series, exponent]);
  const current = useRef({ series: drawn, extent, exponent });
  current.current = { series: drawn, extent, exponent };
  const tints = series.map(tintOf);
  const look = [useWatched(theme), height, isTime, isLogarithmic, line, ...tints].join();

  useLayoutEffect(() => {
    const within = box.current as HTMLElement;
    const colours = tints.map((tint) => colourOf(within, tint));
    const options = { height, isTime, isLogarithmic, line, colours, group, onZoom } as const;
    const made = createPlot(within, { ...options, current: () => current.current, onCursor: setCursor });
    const observer = new ResizeObserver(() => made.setSize({ width: within.clientWidth, height }));
    observer.observe(within);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [look]);
  useLayoutEffect(() => plot.current?.setData(aligned(drawn, PLACES)), [drawn, look]);

  const toggle = (id: string): void =>
    setHidden(hidden.includes(id) ? hidden.filter((other) => other !== id) : [...hidden, id]);
  const summary = `${panel.title}: ${counted(series.length, 'series', 'series')}, ${counted(points, 'point')}`;
  return (
    <figure class="chart-panel">
      <figcaption class="row spread">
        <span class="row">
          <h3>{panel.title}</h3>
          {anomalies > 0 && <span class="badge bad">○ {counted(anomalies, 'anomaly', 'anomalies')}</span>}
          {isLogarithmic && <span class="badge">log scale</span>}
        </span>
        {cursor !== undefined && (
          <span class="muted">{isTime ? briefTime(Math.round(cursor)) : briefNumber(Math.round(cursor))}</span>
        )}
      </figcaption>
      <div ref={box} role="img" aria-label={summary} />
      <div class="chart-legend">
        {panel.series.map((one) => (
          <button
            type="button"
            key={one.id}
            aria-pressed={!hidden.includes(one.id)}
            title={one.label}
            onClick={() => toggle(one.id)}
          >
            <i class={tintOf(one)} />
            <span>{one.label}</span>
            <b>{isTruth ? String(valueNear(one, cursor) === 1) : briefNumber(valueNear(one, cursor))}</b>
          </button>
        ))}
      </div>
    </figure>
  );
}

function tintOf({ tint }: Series): string {
  return `tint tint-${tint % (TINTS / 2)}${tint % TINTS >= TINTS / 2 ? ' second' : ''}`;
}

/** The latest, with no cursor. */
function valueNear({ xs, ys }: Series, x: number | undefined): number {
  let best = xs.length - 1;
  for (let i = 0; x !== undefined && i < xs.length; i++) if (Math.abs(xs[i] - x) < Math.abs(xs[best] - x)) best = i;
  return ys[best];
}

/** uPlot has no ticks for very large or very small numbers, and its sums overflow. They are drawn in units of 10 to this power. */
function exponentOf(series: readonly Series[]): number {
  const size = series.reduce((most, { ys }) => ys.reduce((a, y) => Math.max(a, Math.abs(y)), most), 0);
  return size >= 1e12 || (size > 0 && size < 1e-6) ? Math.max(-300, Math.floor(Math.log10(size))) : 0;
}

function scaled(series: readonly Series[], exponent: number): readonly Series[] {
  const unit = 10 ** exponent;
  return exponent === 0 ? series : series.map((one) => ({ ...one, ys: one.ys.map((y) => y / unit) }));
}

function spansDecades(series: readonly Series[]): boolean {
  const ys = series.flatMap((one) => one.ys);
  const [least, most] = [ys.reduce((a, b) => Math.min(a, b), Infinity), ys.reduce((a, b) => Math.max(a, b), 0)];
  return least > 1e-20 && most < 1e20 && most > 100 * least;
}
