/** What a stream publishes, and the ids by which a subscriber says where it was. */
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Report } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { blank, iri, Kind, type Term } from '../../engine/terms/term.ts';

export type Item = Element | Report;

/** The id of the place before a stream's first element. */
export const START = 'start';

export function isReport(item: Item): item is Report {
  return 'iri' in item;
}

export function elementsIn(item: Item): readonly Element[] {
  return isReport(item) ? elementsOf(item) : [item];
}

export function nameText({ kind, value }: Term): string {
  return kind === Kind.Blank ? `_:${value}` : value;
}

export function nameOfText(text: string): Term {
  return text.startsWith('_:') ? blank(text.slice(2)) : iri(text);
}

/** A name that the engine did not make may come again with another time, so the time is then part of the id. */
export function idOf(name: Term, time: number): string {
  return name.value.startsWith('urn:quadrill:') ? name.value : `${nameText(name)} ${time}`;
}

export function itemId(item: Item): string {
  return isReport(item) ? item.iri : idOf(item.name, item.time);
}
