/** A proof as a tree. Only open branches are drawn, since steps are shared and the whole tree may be vast. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ProofStep } from '../../../why/proof-types.ts';
import { linkTo } from '../shell/route.ts';
import { readTerm, splitTriple } from './term-text.ts';

/** So many derived steps are open at first, the nearest to the conclusion. */
const OPEN_STEPS = 12;
const SOURCES = { element: 'stream', static: 'stated', ontology: 'ontology', rule: 'derived' };

interface BranchProps {
  readonly steps: readonly ProofStep[];
  readonly place: number;
  readonly parent: number;
  /** For each step that is open at first, the one under which it is. */
  readonly opened: ReadonlyMap<number, number>;
}

export function ProofTree({ steps }: { steps: readonly ProofStep[] }): VNode {
  const opened = new Map([[steps.length - 1, -1]]);
  for (const place of opened.keys()) {
    const step = steps[place];
    for (const premise of step.by === 'rule' ? step.premises : []) {
      if (steps[premise].by === 'rule' && !opened.has(premise) && opened.size < OPEN_STEPS) opened.set(premise, place);
    }
  }
  return (
    <ul class="proof" aria-label="Proof">
      <Branch steps={steps} place={steps.length - 1} parent={-1} opened={opened} />
    </ul>
  );
}

function Branch({ steps, place, parent, opened }: BranchProps): VNode {
  const step = steps[place];
  const [isOpen, setOpen] = useState(opened.get(place) === parent);
  return (
    <li>
      <div class="proof-step">
        <code>
          {splitTriple(step.text).map((text, i) => (
            <span key={i}>
              <Named text={text} full={step.triple[i]} />{' '}
            </span>
          ))}
        </code>
        <span class="proof-support muted">
          <span class={step.by === 'rule' ? 'badge good' : 'badge'}>{SOURCES[step.by]}</span> <Support step={step} />
          {step.by === 'rule' && (
            <button type="button" class="quiet" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              {isOpen ? 'Hide premises' : 'Show premises'}
            </button>
          )}
        </span>
      </div>
      {step.by === 'rule' && isOpen && (
        <ul>
          {step.premises.map((premise, i) => (
            <Branch
              key={i}
              steps={steps}
              place={premise}
              parent={step.premises.indexOf(premise) === i ? place : -2}
              opened={opened}
            />
          ))}
          {step.conditions.map((text, i) => (
            <Check key={`true ${i}`} text={text} finding="true" />
          ))}
          {step.absent.map((text, i) => (
            <Check key={`absent ${i}`} text={text} finding="no match" />
          ))}
        </ul>
      )}
    </li>
  );
}

function Check({ text, finding }: { text: string; finding: string }): VNode {
  return (
    <li>
      <div class="proof-step">
        <code>{text}</code>
        <span class="badge warn">{finding}</span>
      </div>
    </li>
  );
}

function Named({ text, full }: { text: string; full: string }): VNode {
  const { type, value } = readTerm(full);
  return type === 'uri' ? <a href={linkTo('resource', { iri: value })}>{text}</a> : <span>{text}</span>;
}

function Support({ step }: { step: ProofStep }): VNode | null {
  if (step.by === 'element') {
    return (
      <span>
        <Named text="element" full={step.element} /> at {step.time}
      </span>
    );
  }
  if (step.by === 'rule') {
    const place = step.file && [step.file, step.line].filter(Boolean).join(':');
    return <span title={place}>by rule {step.rule}</span>;
  }
  return step.by === 'static' && step.graph ? (
    <span>
      in <Named text={step.graph} full={step.graph} />
    </span>
  ) : null;
}
