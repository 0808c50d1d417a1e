/** What a server tells a person: where to go next, and its log in plain words. */
import type { Entry } from '../hub/entry.ts';
import { escapeControls } from '../output/controls.ts';
import { sideBySide } from './wording.ts';

const LEADS: Readonly<Record<string, string>> = { warn: 'warning: ', error: 'error: ', fatal: 'error: ' };

/** The addresses that a new user needs. Those of results are the first query's. */
export function addressesOf(url: string, entries: readonly Entry[]): Record<string, string> {
  const name = entries.find((entry) => entry.kind === 'query' && entry.accompanies === undefined)?.name;
  const results = name && {
    chart: `${url}/#/results?${new URLSearchParams({ name })}`,
    WebSocket: `${url.replace('http', 'ws')}/streams/${encodeURIComponent(name)}`,
  };
  return { console: `${url}/`, ...results, SPARQL: `${url}/sparql` };
}

export function guideTo(addresses: Readonly<Record<string, string>>): string {
  return `\n${sideBySide(addresses, '  ').join('\n')}\n\nCtrl+C stops it.\n`;
}

/** A line of the JSON log, for a terminal. */
export function plainLine(line: string): string {
  const { level, time, msg = '', ...details } = JSON.parse(line);
  const more = Object.entries(details).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  return `${escapeControls(`${time.slice(11, 19)}Z ${LEADS[level] ?? ''}${msg}${more.join('')}`)}\n`;
}
