/** Rows as a table, a page at a time. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Binding, isNumeric, termAt } from '../terms/json-term.ts';
import { TermText } from '../terms/term.tsx';

export interface ResultTableProps {
  readonly variables: readonly string[];
  readonly rows: readonly Binding[];
  readonly label?: string;
}

const PAGE_ROWS = 100;

export function ResultTable({ variables, rows, label = 'Results' }: ResultTableProps): VNode {
  const [wanted, setPage] = useState(0);
  const last = Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1);
  const page = Math.min(wanted, last);
  const first = page * PAGE_ROWS;
  const shown = rows.slice(first, first + PAGE_ROWS);
  const classes = variables.map((variable) => {
    const terms = shown.flatMap((row) => termAt(row, variable) ?? []);
    return terms.length > 0 && terms.every(isNumeric) ? 'number' : undefined;
  });
  return (
    <div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="scrolls result-table" aria-label={label} tabIndex={0}>
        <table>
          <thead>
            <tr>
              {variables.map((variable, i) => (
                <th key={variable} scope="col" class={classes[i]}>
                  {variable}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, place) => (
              <tr key={place}>
                {variables.map((variable, i) => (
                  <td key={variable} class={classes[i]}>
                    <TermText term={termAt(row, variable)} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      {last > 0 && (
        <div class="row spread">
          <span class="muted">
            Rows {first + 1}–{first + shown.length} of {rows.length.toLocaleString('en')}
          </span>
          <span class="row">
            <button type="button" disabled={page === 0} onClick={() => setPage(page - 1)}>
              Previous
            </button>
            <button type="button" disabled={page === last} onClick={() => setPage(page + 1)}>
              Next
            </button>
          </span>
        </div>
      )}
    </div>
  );
}
