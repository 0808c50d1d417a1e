/** What was made of a sample, in a few lines, so that a wrong guess shows before anything runs. */
import { formatDuration } from '../../engine/language/duration.ts';
import { instantText } from '../../engine/terms/term.ts';
import type { Column } from './columns.ts';
import type { Rhythm } from './rhythm.ts';
import type { Roles } from './roles.ts';

const MOST_NAMES = 8;
const LONGEST_NAME = 60;

export function findingsOf(roles: Roles, first: number, { range }: Rhythm): Record<string, string> {
  const { time, sensor, property, results, others } = roles;
  const findings = {
    time: [listed(time), `from ${instantText(first)}`].filter(Boolean).join(', '),
    sensor: sensor ? listed([sensor]) : results.length > 0 ? 'one, named after the file' : '',
    property: listed(property ? [property] : []),
    values: listed(results),
    'left out': listed(others),
    windows: formatDuration(range),
  };
  return Object.fromEntries(Object.entries(findings).filter(([, text]) => text !== ''));
}

function listed(columns: readonly Column[]): string {
  const names = columns.slice(0, MOST_NAMES).map(({ name }) => `"${name.slice(0, LONGEST_NAME)}"`);
  return names.join(', ') + (columns.length > MOST_NAMES ? ` and ${columns.length - MOST_NAMES} more` : '');
}
