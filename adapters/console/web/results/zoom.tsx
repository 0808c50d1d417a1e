/** Buttons that zoom and move a chart, for those who do not drag. None is ever disabled, so none loses the focus. */
import type { VNode } from 'preact';

export type Range = [from: number, to: number];

interface ZoomProps {
  /** Undefined while all is shown. */
  readonly zoom: Range | undefined;
  readonly whole: Range;
  onZoom(zoom: Range | undefined): void;
}

/** A millisecond, or one example. */
const NARROWEST = 1;

export function Zoom({ zoom, whole: [least, most], onZoom }: ZoomProps): VNode {
  const [from, to] = zoom ?? [least, most];
  const [width, middle] = [to - from, (from + to) / 2];
  const around = (centre: number, wanted: number): Range | undefined => {
    const start = Math.max(least, Math.min(most - wanted, centre - wanted / 2));
    return wanted >= most - least ? undefined : [start, start + wanted];
  };
  const steps = {
    'Zoom in': around(middle, Math.max(NARROWEST, width / 2)),
    'Zoom out': around(middle, 2 * width),
    Earlier: around(middle - width / 2, width),
    Later: around(middle + width / 2, width),
    'Show all': undefined,
  };
  return (
    <div class="row end chart-zoom">
      <span class="muted" aria-live="polite">
        {zoom && 'Zoomed in.'}
      </span>
      {Object.entries(steps).map(([label, next]) => (
        <button
          type="button"
          class="quiet"
          key={label}
          aria-disabled={`${next}` === `${zoom}`}
          onClick={() => onZoom(next)}
        >
          {label}
        </button>
      ))}
    </div>
  );
}
