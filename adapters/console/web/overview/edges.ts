/** The SVG paths of a flow's edges, from where the browser has put its nodes and lanes. */
import type { Edge } from './layout.ts';

interface Place {
  readonly left: number;
  readonly right: number;
  readonly y: number;
}

const ARROW = 'm-5-4l5 4l-5 4';
/** In pixels. */
const [CORNER, ARROW_ROOM] = [7, 6];

/** Many curves over a great height run into a smear. With `hasTrunks`, those of one bundle share an upright line. */
export function pathsOf(edges: readonly Edge[], board: HTMLElement, hasTrunks: boolean): string[] {
  const places = placesOn(board);
  const routes = edges.map(({ from, lanes, to }) => [from, ...lanes, to].flatMap((slot) => places.get(slot) ?? []));
  const bundlesBefore = new Map<number, string[]>();
  for (const [i, { bundle }] of edges.entries()) {
    for (const { left } of routes[i].slice(1))
      bundlesBefore.set(left, [...new Set(bundlesBefore.get(left)).add(bundle)]);
  }
  return routes.map((stops, i) => {
    const steps = stops.slice(1).map((to, step) => {
      const bundles = bundlesBefore.get(to.left) as string[];
      const share = (bundles.length - bundles.indexOf(edges[i].bundle)) / (bundles.length + 1);
      const across = hasTrunks ? alongTrunk(stops[step], to, share) : curve(stops[step], to);
      return `${across}H${to.left}${step < stops.length - 2 ? `H${to.right}` : ARROW}`;
    });
    return `M${stops[0].right} ${stops[0].y}${steps.join('')}`;
  });
}

function placesOn(board: HTMLElement): Map<string | undefined, Place> {
  const origin = board.getBoundingClientRect();
  return new Map(
    Array.from(board.querySelectorAll<HTMLElement>('[data-slot]'), (element) => {
      const { left, right, top, height } = element.getBoundingClientRect();
      const place = { left: left - origin.left, right: right - origin.left, y: top + height / 2 - origin.top };
      return [element.dataset.slot, place];
    }),
  );
}

function curve(from: Place, to: Place): string {
  const middle = (from.right + to.left) / 2;
  return `C${middle} ${from.y} ${middle} ${to.y} ${to.left - ARROW_ROOM} ${to.y}`;
}

/** `share` is how far across the gap the trunk stands. */
function alongTrunk(from: Place, to: Place, share: number): string {
  const x = from.right + share * (to.left - ARROW_ROOM - from.right);
  const size = Math.min(CORNER, Math.abs(to.y - from.y) / 2);
  const down = Math.sign(to.y - from.y) * size;
  return `H${x - size}q${size} 0 ${size} ${down}V${to.y - down}q0 ${down} ${size} ${down}`;
}
