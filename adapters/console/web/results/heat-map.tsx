/** The latest report as a grid of shaded cells. It is a table, so a screen reader can walk it. */
import type { VNode } from 'preact';
import { Empty } from '../shell/states.tsx';
import type { ViewProps } from './chart.tsx';
import type { Report } from './report.ts';
import { gridOf, MOST_SIDE } from './standing.ts';
import { briefNumber } from './wording.ts';

/** Wider grids have no room for text in their cells. */
const MOST_WRITTEN = 8;

export function HeatMap({ reports, all, layout }: ViewProps & { readonly all: readonly Report[] }): VNode {
  const grid = gridOf(reports, all, layout);
  if (grid === undefined) {
    return (
      <Empty title="These rows make no grid">
        Under “Columns”, choose one column of numbered cells, such as cell_5, or two of coordinates. A side has{' '}
        {MOST_SIDE} cells at most.
      </Empty>
    );
  }
  const { xs, ys, least, most } = grid;
  const hasAxes = layout.cells.length === 2;
  const isDense = Math.max(xs.length, ys.length) > MOST_WRITTEN;
  const isLabelled = (place: number, count: number): boolean => place % Math.ceil(count / MOST_WRITTEN) === 0;
  return (
    <figure class={isDense ? 'heat-map dense' : 'heat-map'}>
      <figcaption class="row spread">
        <h3>
          {layout.values[0]}{' '}
          {hasAxes && (
            <span class="muted">
              by {layout.cells[0]} (across) and {layout.cells[1]} (up)
            </span>
          )}
        </h3>
        {least <= most && (
          <span class="row muted">
            {briefNumber(least)} <i class="heat-scale" /> {briefNumber(most)}
          </span>
        )}
      </figcaption>
      <table aria-label={layout.values[0]}>
        <tbody>
          {ys.toReversed().map((y, place) => (
            <tr key={y}>
              {hasAxes && <th scope="row">{isLabelled(place, ys.length) && y}</th>}
              {xs.map((x) => {
                const cell = grid.at(x, y);
                if (cell === undefined) return <td key={x} title="no value" />;
                // In halves, since the difference of two numbers can be too large for one.
                const share = most > least ? (cell.value / 2 - least / 2) / (most / 2 - least / 2) : 0.5;
                const text = briefNumber(cell.value);
                return (
                  <td key={x} class="filled" style={{ '--share': `${100 * share}%` }} title={`${cell.label}: ${text}`}>
                    <b>{text}</b>
                    {!hasAxes && <small>{cell.label}</small>}
                  </td>
                );
              })}
            </tr>
          ))}
          {hasAxes && (
            <tr>
              <th />
              {xs.map((x, place) => (
                <th key={x} scope="col">
                  {isLabelled(place, xs.length) && x}
                </th>
              ))}
            </tr>
          )}
        </tbody>
      </table>
    </figure>
  );
}
