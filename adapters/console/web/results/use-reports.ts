/** A source's latest reports as a component's state, which changes at most once a frame and never in a hidden tab. */
import { useEffect, useState } from 'preact/hooks';
import type { Connection, Listener } from '../api/subscribe.ts';
import { HeldReports } from './held-reports.ts';
import { type Report, readReport } from './report.ts';

/** Starts to tell the listener of messages, and gives the function that ends that. */
export type ReportSource = (listener: Listener) => () => void;

export interface Seen {
  readonly reports: readonly Report[];
  readonly rowsSeen: number;
  readonly hasDropped: boolean;
  /** How often the source has started afresh. */
  readonly restarts: number;
}

const NOTHING: Seen = { reports: [], rowsSeen: 0, hasDropped: false, restarts: 0 };
const LEAST_REST_MS = 50;
const MOST_REST_MS = 1000;
/** After drawing, the page rests for so many times as long, and so stays free for the user on a slow machine. */
const REST_FACTOR = 4;

export function useReports(source: ReportSource): [Seen, Connection] {
  const [seen, setSeen] = useState(NOTHING);
  const [connection, setConnection] = useState<Connection>('connecting');
  useEffect(() => {
    let held = new HeldReports();
    let [isDue, isBusy, frame, timer, restarts] = [false, false, 0, 0, 0];
    const show = (): void => {
      const started = performance.now();
      isDue = false;
      setSeen({ reports: held.list(), rowsSeen: held.rowsSeen, hasDropped: held.hasDropped, restarts });
      // This timer runs once the frame has been drawn.
      timer = setTimeout(() => {
        const rest = REST_FACTOR * (performance.now() - started);
        timer = setTimeout(wake, Math.min(MOST_REST_MS, Math.max(LEAST_REST_MS, rest)));
      });
    };
    const wake = (): void => {
      isBusy = isDue;
      if (isDue) frame = requestAnimationFrame(show);
    };
    const changed = (): void => {
      isDue = true;
      if (!isBusy) wake();
    };
    setSeen(NOTHING);
    const stop = source({
      message(text) {
        held.add(readReport(text));
        changed();
      },
      restart() {
        held = new HeldReports();
        restarts++;
        changed();
      },
      connection: setConnection,
    });
    return () => {
      stop();
      cancelAnimationFrame(frame);
      clearTimeout(timer);
    };
  }, [source]);
  return [seen, connection];
}
