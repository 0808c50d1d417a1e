/** The address after `#`, as `#/page?name=value`. It holds all that a view needs, so a link can be shared. */
import { Watched } from './watched.ts';

export interface Route {
  readonly page: string;
  readonly parameters: URLSearchParams;
}

type Parameters = Readonly<Record<string, string | undefined>>;

export const route = new Watched(readRoute());
addEventListener('hashchange', () => route.set(readRoute()));

export function linkTo(page: string, parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length === 0 ? `#/${page}` : `#/${page}?${new URLSearchParams(given)}`;
}

/** Changes some parameters of this page, with no new step in the history. Undefined takes one away. */
export function amendRoute(changes: Parameters): void {
  const { page, parameters } = route.value;
  history.replaceState(null, '', linkTo(page, { ...Object.fromEntries(parameters), ...changes }));
  route.set(readRoute());
}

function readRoute(): Route {
  const [, page, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) as RegExpExecArray;
  return { page, parameters: new URLSearchParams(query) };
}
