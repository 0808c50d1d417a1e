/** How results are shown: the form, and the part that each column plays. A link holds only what the user has changed. */

export const FORMS = {
  table: 'Table',
  chart: 'Chart',
  curve: 'Learning curve',
  ranking: 'Ranking',
  heat: 'Heat map',
} as const;

export type Form = keyof typeof FORMS;

export interface Layout {
  readonly view: Form;
  /** The numbers to show. A ranking or a heat map shows the first. */
  readonly values: readonly string[];
  /** The columns that tell series or ranked items apart. */
  readonly keys: readonly string[];
  /** A chart's column of times, or a learning curve's of examples. If it is empty: the report's time, or the batch. */
  readonly along: string;
  /** `one`, `values` for a panel to each value, or `by COLUMN`. */
  readonly panels: string;
  /** The columns that mark a row as an anomaly: by being true, by naming one, or by a score of `above` or more. */
  readonly marks: readonly string[];
  readonly above: number;
  /** One column of names such as `cell_5` or `3_4`, or two of coordinates. */
  readonly cells: readonly string[];
  /** How many numbered cells make a row. With 0 the grid is a square. */
  readonly across: number;
  /** Only the keys whose label has this text are shown. */
  readonly only: string;
}

export type Changes = Readonly<Partial<Record<keyof Layout, string | undefined>>>;

export const NO_CHANGES: Changes = Object.fromEntries(
  ['view', 'values', 'keys', 'along', 'panels', 'marks', 'above', 'cells', 'across', 'only'].map((name) => [
    name,
    undefined,
  ]),
);

export function changesIn(parameters: URLSearchParams): Changes {
  return Object.fromEntries(Object.keys(NO_CHANGES).map((name) => [name, parameters.get(name) ?? undefined]));
}

export function formIn({ view }: Changes): Form | undefined {
  return view !== undefined && Object.hasOwn(FORMS, view) ? (view as Form) : undefined;
}

/** The column whose values each get a panel. */
export function panelColumn({ panels }: Layout): string | undefined {
  return panels.startsWith('by ') ? panels.slice('by '.length) : undefined;
}

/** Names in a list have a blank between them, which no variable or IRI holds. */
export function changed(layout: Layout, changes: Changes): Layout {
  const list = (name: 'values' | 'keys' | 'marks' | 'cells'): readonly string[] =>
    changes[name] === undefined ? layout[name] : [...new Set(changes[name].split(' ').filter(Boolean))];
  const number = (name: 'above' | 'across'): number => {
    const given = Number.parseFloat(changes[name] ?? '');
    return Number.isFinite(given) ? given : layout[name];
  };
  return {
    view: layout.view,
    values: list('values'),
    keys: list('keys'),
    along: changes.along ?? layout.along,
    panels: changes.panels ?? layout.panels,
    marks: list('marks'),
    above: number('above'),
    cells: list('cells').slice(0, 2),
    across: Math.max(0, Math.floor(number('across'))),
    only: changes.only ?? layout.only,
  };
}
