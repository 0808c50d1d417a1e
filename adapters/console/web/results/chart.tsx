/** Series over time, or learning curves over examples, in panels that share their axis, cursor and zoom. */
import type { VNode } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import { Empty } from '../shell/states.tsx';
import { ChartPanel } from './chart-panel.tsx';
import type { Column } from './columns.ts';
import type { Layout } from './layout.ts';
import { type Panel, panelMaker, type Series } from './points.ts';
import type { Report } from './report.ts';
import { extentOf } from './thinning.ts';
import { counted } from './wording.ts';
import { type Range, Zoom } from './zoom.tsx';

export interface ViewProps {
  readonly reports: readonly Report[];
  readonly layout: Layout;
  readonly columns: readonly Column[];
}

export function Chart({ reports, layout, columns }: ViewProps): VNode {
  const group = useId();
  const [zoom, setZoom] = useState<Range>();
  const make = useMemo(() => panelMaker(layout), [layout]);
  const { panels: whole, keysShown, keysFound, areEvents } = useMemo(() => make(reports), [make, reports]);
  const panels = useMemo(() => (zoom === undefined ? whole : zoomed(whole, zoom)), [whole, zoom]);
  const isTime = layout.view === 'chart';
  const [least, most] = extentOf(whole.flatMap(({ series }) => series));
  const margin = least < most ? 0 : isTime ? 5000 : 1;
  const isTruth = layout.values.every((value) => columns.find(({ name }) => name === value)?.kind === 'truth');
  return (
    <div class="stack">
      {keysShown < keysFound && (
        <p class="results-note" role="note">
          Showing {keysShown} of {counted(keysFound, 'key')}. Find others with the filter, or see the ranking.
        </p>
      )}
      {panels.length === 0 && <Empty title="Nothing to draw">No row has a number here.</Empty>}
      <div class={panels.length > 3 ? 'halves' : 'stack'}>
        {panels.map((panel) => (
          <ChartPanel
            key={panel.title}
            panel={panel}
            extent={zoom ?? [least - margin, most + margin]}
            height={panels.length === 1 && !isTruth ? 380 : 200}
            line={isTruth ? 'steps' : areEvents ? 'none' : 'straight'}
            isTime={isTime}
            group={group}
            onZoom={setZoom}
          />
        ))}
      </div>
      {!isTime && <p class="muted results-axis">{layout.along || 'batches'} so far</p>}
      {whole.length > 0 && <Zoom zoom={zoom} whole={[least, most]} onZoom={setZoom} />}
    </div>
  );
}

function zoomed(panels: readonly Panel[], [from, to]: Range): Panel[] {
  const cut = (series: Series): Series => {
    const marks = new Set(series.marked);
    const kept = series.xs.flatMap((x, place) => (x >= from && x <= to ? place : []));
    const marked = kept.flatMap((place, i) => (marks.has(place) ? i : []));
    return { ...series, xs: kept.map((place) => series.xs[place]), ys: kept.map((place) => series.ys[place]), marked };
  };
  return panels
    .map(({ title, series }) => ({ title, series: series.map(cut).filter(({ xs }) => xs.length > 0) }))
    .filter(({ series }) => series.length > 0);
}
