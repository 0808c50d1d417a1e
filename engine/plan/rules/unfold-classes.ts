/**
 * Answers `?x a [ owl:intersectionOf (:A :B) ]` even though no ontology has that class, as OWL's entailment regime
 * asks: https://www.w3.org/TR/sparql11-entailment/#OWL2RLDS
 *
 * The members of such a class are those that the pattern matches as it is written, and those that meet its definition.
 * Only what OWL 2 RL allows in a subclass is unfolded.
 */
import type { Expression, Pattern, PatternOf, Slot, TriplePattern } from '../../language/algebra.ts';
import { join } from '../../language/translate/join.ts';
import { slotsOf, termOf, variablesAmong } from '../../language/variables.ts';
import { patternsWithin } from '../../language/walk.ts';
import { TYPE } from '../../reasoning/goals.ts';
import { FIRST, NIL, REST } from '../../reasoning/lists.ts';
import { iri, type Term } from '../../terms/term.ts';
import { BUILT_IN_PREFIXES, QF, XSD } from '../../terms/vocabulary.ts';

const owl = (name: string): Term => iri(BUILT_IN_PREFIXES.owl + name);
const bgp = (...triples: TriplePattern[]): Pattern => ({ type: 'bgp', triples });

export function unfoldClasses(root: PatternOf<'select'>): PatternOf<'select'> {
  const pathEnds = patternsWithin(root).flatMap((part) => (part.type === 'path' ? [part.subject, part.object] : []));
  const inExpression = (expression: Expression): Expression => {
    if (expression.type === 'exists') return { ...expression, pattern: inPattern(expression.pattern) };
    return expression.type === 'call' ? { ...expression, args: expression.args.map(inExpression) } : expression;
  };
  const inPattern = (pattern: Pattern): Pattern => {
    if (pattern.type === 'bgp') return new Block(pattern.triples, pathEnds).unfolded();
    if (pattern.type === 'graph' || pattern.type === 'service') return pattern;
    return {
      ...pattern,
      ...('input' in pattern && { input: inPattern(pattern.input) }),
      ...('inputs' in pattern && { inputs: pattern.inputs.map(inPattern) }),
      ...('left' in pattern && { left: inPattern(pattern.left), right: inPattern(pattern.right) }),
      ...('condition' in pattern && pattern.condition && { condition: inExpression(pattern.condition) }),
      ...('expression' in pattern && { expression: inExpression(pattern.expression) }),
    };
  };
  return { ...root, input: inPattern(root.input) };
}

class Block {
  constructor(
    private readonly triples: readonly TriplePattern[],
    private readonly pathEnds: readonly Slot[],
  ) {}

  unfolded(): Pattern {
    const taken = new Set<TriplePattern>();
    const parts = this.triples.flatMap((triple): Pattern[] => {
      const { subject, predicate, object } = triple;
      const description = TYPE.equals(termOf(predicate)) && typeof object === 'string' && this.description(object);
      if (!description || this.definition(subject, object) === undefined) return [];
      for (const part of [triple, ...description]) taken.add(part);
      const variables = variablesAmong([subject]);
      const input = this.members(subject, object);
      return [{ type: 'select', input, variables, order: [], distinct: true, offset: 0, limit: Infinity }];
    });
    const rest = bgp(...this.triples.filter((triple) => !taken.has(triple)));
    return parts.length === 0 ? rest : join([rest, ...parts]);
  }

  /** The triples below a node, if they are a tree of blank nodes and constants that only `from` leads to. */
  private description(node: Slot, above: readonly Slot[] = []): TriplePattern[] | undefined {
    if (typeof node !== 'string') return [];
    if (above.includes(node)) return undefined;
    const own = this.triples.filter(({ subject }) => subject === node);
    const uses = this.triples.flatMap(slotsOf).filter((slot) => slot === node).length;
    if (!node.startsWith('_:') || this.pathEnds.includes(node) || uses !== own.length + 1) return undefined;
    const below = own.map((triple) =>
      typeof triple.predicate === 'string' ? undefined : this.description(triple.object, [...above, node]),
    );
    return below.includes(undefined) ? undefined : [...own, ...(below as TriplePattern[][]).flat()];
  }

  private members(member: Slot, node: Slot): Pattern {
    const stated = bgp({ subject: member, predicate: TYPE, object: node }, ...(this.description(node) ?? []));
    const defined = this.definition(member, node);
    return defined === undefined ? stated : { type: 'union', inputs: [defined, stated] };
  }

  private definition(member: Slot, node: Slot): Pattern | undefined {
    if (typeof node !== 'string') return undefined;
    const [all, any, listed] = ['intersectionOf', 'unionOf', 'oneOf'].map((name) =>
      this.list(this.object(node, owl(name))),
    );
    if (all.length > 0) return join(all.map((operand) => this.members(member, operand)));
    if (any.length > 0) return { type: 'union', inputs: any.map((operand) => this.members(member, operand)) };
    if (listed.length > 0 && typeof member === 'string' && listed.every(termOf)) {
      return { type: 'values', variables: [member], rows: listed.map((term) => [termOf(term)]) };
    }
    const [predicate, value, filler] = ['onProperty', 'hasValue', 'someValuesFrom'].map((name) =>
      this.object(node, owl(name)),
    );
    if (predicate === undefined || typeof predicate === 'string') return undefined;
    if (value !== undefined && typeof value !== 'string') return bgp({ subject: member, predicate, object: value });
    if (filler === undefined) return undefined;
    const name = `${node} value`;
    const step = bgp({ subject: member, predicate, object: name });
    if (owl('Thing').equals(termOf(filler))) return step;
    if (typeof filler === 'string' || !filler.value.startsWith(XSD)) return join([step, this.members(name, filler)]);
    const args: Expression[] = [
      { type: 'variable', name },
      { type: 'term', term: filler },
    ];
    return { type: 'filter', input: step, condition: { type: 'call', name: `${QF}inDatatype`, args } };
  }

  private object(node: Slot | undefined, wanted: Term): Slot | undefined {
    return this.triples.find(({ subject, predicate }) => subject === node && wanted.equals(termOf(predicate)))?.object;
  }

  /** Empty unless the whole list is written. */
  private list(start: Slot | undefined): Slot[] {
    const members: (Slot | undefined)[] = [];
    let cell = start;
    for (; typeof cell === 'string'; cell = this.object(cell, REST)) members.push(this.object(cell, FIRST));
    return NIL.equals(cell) && !members.includes(undefined) ? (members as Slot[]) : [];
  }
}
