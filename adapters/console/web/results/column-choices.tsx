/** The controls that give each column its part in a form. */
import type { ComponentChildren, VNode } from 'preact';
import type { Column, ColumnKind } from './columns.ts';
import type { Changes, Layout } from './layout.ts';

export interface ColumnChoicesProps {
  readonly layout: Layout;
  readonly columns: readonly Column[];
  onChange(changes: Changes): void;
}

export function ColumnChoices({ layout, columns, onChange }: ColumnChoicesProps): VNode {
  const { view } = layout;
  const isPlot = view === 'chart' || view === 'curve';
  const named = (...kinds: ColumnKind[]): string[] =>
    columns.filter(({ kind }) => kinds.includes(kind)).map(({ name }) => name);
  const toggles = (
    label: string,
    part: 'values' | 'keys' | 'marks' | 'cells',
    names: string[],
    most = Infinity,
  ): VNode => {
    const chosen = layout[part].slice(0, most);
    const toggled = (name: string): string[] =>
      chosen.includes(name) ? chosen.filter((other) => other !== name) : [...chosen, name].slice(-most);
    return (
      <fieldset>
        <legend>{label}</legend>
        {[...new Set([...names, ...chosen])].map((name) => (
          <button
            type="button"
            key={name}
            aria-pressed={chosen.includes(name)}
            onClick={() => onChange({ [part]: toggled(name).join(' ') })}
          >
            {name}
          </button>
        ))}
      </fieldset>
    );
  };
  const select = (label: string, part: 'along' | 'panels', options: string[][]): VNode => (
    <Field label={label}>
      <select
        aria-label={label}
        value={layout[part]}
        onChange={({ currentTarget }) => onChange({ [part]: currentTarget.value })}
      >
        {options.map(([value, text = value]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </Field>
  );
  const number = (label: string, part: 'above' | 'across'): VNode => (
    <Field label={label}>
      {/* It is left alone while the user types, although the page is drawn again and again. */}
      <input
        type="number"
        aria-label={label}
        step="any"
        min="0"
        defaultValue={String(layout[part] || '')}
        onChange={({ currentTarget }) => onChange({ [part]: currentTarget.value || undefined })}
      />
    </Field>
  );
  const splits = named('text').map((name) => [`by ${name}`]);
  const hasScore = layout.marks.some((mark) => named('number').includes(mark));
  const alongs = named(view === 'chart' ? 'time' : 'number').map((name) => [name]);
  return (
    <div class="column-choices">
      {toggles(isPlot ? 'Values' : 'Value', 'values', named('number', 'truth'), isPlot ? Infinity : 1)}
      {view === 'heat'
        ? toggles('Cells', 'cells', named('text', 'number'), 2)
        : toggles('Keys', 'keys', named('text', 'number', 'truth'))}
      {view === 'heat' && layout.cells.length === 1 && number('Cells in a row', 'across')}
      {view === 'chart' && select('Time', 'along', [['', 'of the report'], ...alongs])}
      {view === 'curve' && select('Progress', 'along', [['', 'batches'], ...alongs])}
      {isPlot && select('Panels', 'panels', [['one'], ['values', 'one for each value'], ...splits])}
      {view === 'ranking' && select('Lists', 'panels', [['one'], ...splits])}
      {view === 'chart' && toggles('Anomalies', 'marks', named('number', 'truth'))}
      {view === 'chart' && hasScore && number('From a score of', 'above')}
    </div>
  );
}

function Field({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <div class="field">
      <span aria-hidden="true">{label}</span>
      {children}
    </div>
  );
}
