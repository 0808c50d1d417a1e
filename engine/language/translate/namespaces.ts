/** Prefixes and the base: turns IRIs and literals, as written, into terms. */
import type { ContextDefinition, TermIri, TermLiteral } from '@traqula/rules-sparql-1-1';
import { literal } from '../../terms/literal.ts';
import { iri, languageString, string, type Term } from '../../terms/term.ts';
import { BUILT_IN_PREFIXES, C_SPARQL, USUAL_PREFIXES } from '../../terms/vocabulary.ts';
import { isRelativeIri, resolveIri } from '../resolve-iri.ts';
import type { SourceText } from '../source-text.ts';
import { spanOf } from '../syntax/tree.ts';

/** An IRI in both its readings: resolved against any base, and against a BASE of the text only. */
interface Expanded {
  readonly iri: string;
  readonly name: string;
}

export class Namespaces {
  private readonly declared = new Map<string, Expanded>();
  private baseIsDeclared = false;

  constructor(
    private readonly source: SourceText,
    public base: string | undefined,
  ) {}

  get prefixes(): Record<string, string> {
    return Object.fromEntries([...this.declared].map(([prefix, namespace]) => [prefix, namespace.iri]));
  }

  declare(prologue: readonly ContextDefinition[]): void {
    for (const definition of prologue) {
      const value = this.expand(definition.value);
      if (definition.subType === 'prefix') this.declared.set(definition.key, value);
      else if (!isRelativeIri(value.iri)) [this.base, this.baseIsDeclared] = [value.iri, true];
      else
        throw this.source.error(
          spanOf(definition.value).start,
          'BASE needs an absolute IRI, such as <http://example.org/>',
        );
    }
  }

  iri(node: TermIri): string {
    return this.expand(node).iri;
  }

  /** The name of a stream or window. It must not depend on where the query's file lies, so only BASE resolves it. */
  name(node: TermIri): string {
    return this.expand(node).name;
  }

  term(node: TermIri | TermLiteral): Term {
    if (node.subType === 'namedNode') return iri(this.iri(node));
    const { value, langOrIri } = node;
    if (langOrIri === undefined) return string(value);
    return typeof langOrIri === 'string' ? languageString(value, langOrIri) : literal(value, this.iri(langOrIri));
  }

  private expand(node: TermIri): Expanded {
    const { value } = node;
    if (!('prefix' in node)) {
      const resolved = this.base === undefined ? value : resolveIri(value, this.base);
      return { iri: resolved, name: this.baseIsDeclared ? resolved : value };
    }
    const { prefix } = node;
    const namespace = this.declared.get(prefix);
    if (namespace) return { iri: namespace.iri + value, name: namespace.name + value };
    // Only this one name, so that a stray `f:` elsewhere is still an error.
    if (prefix === 'f' && value === 'timestamp') return { iri: C_SPARQL + value, name: C_SPARQL + value };
    if (!Object.hasOwn(BUILT_IN_PREFIXES, prefix)) {
      const usual = Object.entries(USUAL_PREFIXES).find(([name]) => name === prefix)?.[1] ?? '…';
      throw this.source.error(
        spanOf(node).start,
        `unknown prefix "${prefix}:"; declare it with PREFIX ${prefix}: <${usual}>`,
      );
    }
    return { iri: BUILT_IN_PREFIXES[prefix] + value, name: BUILT_IN_PREFIXES[prefix] + value };
  }
}
