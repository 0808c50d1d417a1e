/** The elements that a sample gives, each with its event time, and what is wrong with the rest. */
import type { VNode } from 'preact';
import { RDF } from '../../../../engine/terms/vocabulary.ts';
import type { Preview, PreviewElement } from '../../../lift/preview-types.ts';
import { readTerm } from '../store/term-text.ts';
import { compactIri } from '../terms/json-term.ts';

export function PreviewView({ preview }: { preview: Preview }): VNode {
  const { elements, rejects, warnings, truncated } = preview;
  return (
    <>
      {warnings.map(({ reason, line }, i) => (
        <p key={i} class="mapping-note warn">
          {line !== undefined && <strong>Line {line} of the mapping: </strong>}
          {reason}
        </p>
      ))}
      {rejects.map(({ reason, line }, i) => (
        <p key={i} class="mapping-note bad">
          <strong>Line {line} of the sample is rejected: </strong>
          {reason}
        </p>
      ))}
      {elements.map((element, i) => (
        <Element key={i} element={element} number={i + 1} />
      ))}
      {truncated && <p class="muted">The rest is not shown.</p>}
    </>
  );
}

function Element({ element: { time, triples }, number }: { element: PreviewElement; number: number }): VNode {
  const bySubject = new Map<string, (typeof triples)[number][]>();
  for (const triple of triples) {
    if (!bySubject.has(triple[0])) bySubject.set(triple[0], []);
    bySubject.get(triple[0])?.push(triple);
  }
  return (
    <article class="mapping-element" aria-label={`Element ${number}`}>
      <header class="row spread muted">
        <span>Element {number}</span>
        <span>
          Event time <time>{time}</time>
        </span>
      </header>
      {triples.length === 0 && <p class="muted">The mapping makes no triple of this record.</p>}
      {[...bySubject].map(([subject, own]) => (
        <div key={subject} class="mapping-subject">
          <Written text={subject} />
          {own.map(([, predicate, object], i) => (
            <div key={i}>
              {predicate === `<${RDF}type>` ? 'a' : <Written text={predicate} />} <Written text={object} />
              &nbsp;{i + 1 < own.length ? ';' : '.'}
            </div>
          ))}
        </div>
      ))}
    </article>
  );
}

/** As Turtle, and with no link, since none of this is in the store. */
function Written({ text }: { text: string }): VNode {
  const { type, value, datatype } = readTerm(text);
  if (type === 'bnode') return <span class="muted">{text}</span>;
  if (type === 'uri') return <span class="mapping-iri">{nameOf(value)}</span>;
  return (
    <span>
      <span class="mapping-literal">{datatype ? text.slice(0, text.lastIndexOf('"') + 1) : text}</span>
      {datatype && <span class="muted">^^{nameOf(datatype)}</span>}
    </span>
  );
}

function nameOf(iri: string): string {
  const short = compactIri(iri);
  return short === iri ? `<${iri}>` : short;
}
