/** What tells an entry from its repeats: the values of the fields that `deduplicate` names. */
import { Field } from '../../engine/mapping/record.ts';
import type { Entry } from '../../engine/runtime/source.ts';
import { Kind, string, type Term } from '../../engine/terms/term.ts';
import { textOf } from '../message/extra-fields.ts';
import type { Message } from '../message/message.ts';

export class EntryIds {
  private readonly fields: readonly Field[];

  constructor(names: readonly string[]) {
    this.fields = names.map((name) => new Field(name, /^\$[.[]/.test(name) ? 'jsonpath' : 'name', string));
  }

  /**
   * Undefined if a value is missing. The entries of one message share its fields, so where only those count, an
   * entry's `index` in the message is part of its id.
   */
  of(entry: Entry, extra: Message['fields'] = {}, index = 0): string | undefined {
    const parts: unknown[] = [];
    let isOwn = false;
    for (const field of this.fields) {
      const own = entry.record?.read(field);
      const part =
        own === undefined
          ? textOf(extra, field)
          : [own]
              .flat()
              .map((term: Term) => term.value)
              .join('\0');
      if (!part) return entry.record === undefined ? nameOf(entry) : undefined;
      isOwn ||= own !== undefined;
      parts.push(field.reference, part);
    }
    if (!isOwn) parts.push(index);
    return JSON.stringify(parts);
  }
}

/** The warning for the first entry that has no id. */
export function lacksId(
  { partition, offset }: Entry,
  { name, deduplicate = [] }: { readonly name: string; readonly deduplicate?: readonly string[] },
): string {
  const fields = deduplicate.map((field) => `"${field}"`).join(' or ');
  return `${partition.label}:${Math.floor(offset)}: no ${fields} to deduplicate <${name}> by; such entries are all kept`;
}

/** A blank node names an element only within its message. */
function nameOf(entry: Entry): string | undefined {
  const name = entry.name();
  return name?.kind === Kind.Iri ? name.value : undefined;
}
