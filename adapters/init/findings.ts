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

/** What would quietly change the results: words among numbers, and one name in two spellings. */
export function doubtsOf({ sensor, property, results }: Roles): string[] {
  const words = results.flatMap((column) => {
    const odd =
      column.type === 'decimal' || column.type === 'double' ? column.values.filter(({ isNumeric }) => !isNumeric) : [];
    if (odd.length === 0) return [];
    return `${listed([column])} is no number in ${odd.length} of ${column.values.length} values, such as ${quoted(odd[0].value)}; the query leaves those out`;
  });
  const spellings = [sensor, property].flatMap((column) => {
    const seen = new Map<string, string>();
    for (const { value } of column?.values ?? []) {
      const key = value.normalize('NFKC').trim().toLowerCase();
      const other = seen.get(key) ?? value;
      if (other !== value)
        return `${quoted(column?.name ?? '')} has both ${quoted(other)} and ${quoted(value)}, which count as two`;
      seen.set(key, value);
    }
    return [];
  });
  return [...spellings, ...words].slice(0, MOST_NAMES);
}

function quoted(text: string): string {
  return `"${text.slice(0, LONGEST_NAME)}"`;
}

function listed(columns: readonly Column[]): string {
  const names = columns.slice(0, MOST_NAMES).map(({ name }) => quoted(name));
  return names.join(', ') + (columns.length > MOST_NAMES ? ` and ${columns.length - MOST_NAMES} more` : '');
}
