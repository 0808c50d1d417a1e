/**
 * Which parts of a plan each side can answer alone, if rows are shared out by a key.
 *
 * A star's rows lie on the side of their subject, and a fused scan's on that of one chosen variable. A node is local if
 * all the rows that it must see together agree in such a key. It is then the sum of what it gives on each side.
 */
import { displayName } from '../../functions/call-site.ts';
import type { Assembly } from '../build/assembly.ts';
import { childrenOf, isSliced, type Node, type NodeOf } from '../node.ts';
import { bound, intersection } from '../variables.ts';
import { readsChangingData } from './divide.ts';

/**
 * `constant` is the same on every side, and `merged` is made from what all sides give. A local node has the variables
 * that each of its rows binds to a term of its own side.
 */
type Locality = 'constant' | 'merged' | readonly string[];

export class Localised {
  /** Why the query cannot be split by this key. */
  obstacle: string | undefined = undefined;
  /** The keys that local joins, groups and calls rely on, one entry for each. */
  readonly uses: string[] = [];
  hasJoin = false;
  private readonly localities = new Map<Node, Locality>();

  constructor(
    root: Node,
    /** For the fused scans that bind it. */
    readonly key: string | undefined,
    private readonly assembly: Assembly,
  ) {
    this.visit(root);
  }

  isLocal(node: Node): boolean {
    return typeof this.localities.get(node) === 'object';
  }

  private visit(node: Node): Locality {
    const locality = this.localityOf(
      node,
      childrenOf(node).map((child) => this.visit(child)),
    );
    this.localities.set(node, locality);
    return locality;
  }

  private localityOf(node: Node, inputs: readonly Locality[]): Locality {
    if (node.type === 'fused') return bound(node).filter((variable) => variable === this.key);
    if (node.type === 'star') return this.star(node);
    if (node.type === 'extend' && node.timing === 'keyed') return this.keyedCall(node, inputs[0]);
    if (node.type === 'join' || node.type === 'outer') return this.pair(node.type, inputs[0], inputs[1]);
    const varies = node.type === 'extend' && node.timing !== 'pure';
    if (varies || node.type === 'seed' || node.type === 'service' || readsChangingData(node)) return 'merged';
    if (inputs.every((input) => input === 'constant')) return 'constant';
    if (node.type === 'group') return this.group(node, inputs[0]);
    if (!inputs.every((input) => typeof input === 'object')) return 'merged';
    const [keys] = inputs;
    switch (node.type) {
      case 'filter':
      case 'unfold':
      case 'lookup':
        return keys;
      case 'extend': {
        const { expression, variable } = node;
        return expression.type === 'variable' && keys.includes(expression.name) ? [...keys, variable] : keys;
      }
      case 'union':
        return inputs.reduce(intersection);
      case 'select': {
        const kept = intersection(keys, node.variables);
        return isSliced(node) ? 'merged' : node.distinct ? (this.using(kept) ?? 'merged') : kept;
      }
      default:
        return this.refuse('it follows a path from one subject to others');
    }
  }

  private star({ triples }: NodeOf<'star'>): Locality {
    if (triples.some(({ derivation }) => derivation !== undefined)) return this.refuse('it needs the reasoner');
    if (triples.some(({ stored }) => stored)) return this.refuse('static data can match its patterns too');
    const { subject } = triples[0].pattern;
    return typeof subject === 'string' ? [subject] : [];
  }

  private group({ keys, aggregates }: NodeOf<'group'>, input: Locality): Locality {
    const { functions } = this.assembly.planning.options;
    for (const { name } of aggregates) {
      const definition = functions.get(name);
      if (definition?.kind === 'aggregate' && definition.dependsOnOrder)
        return this.refuse(`the result of ${displayName(name)} depends on the order of its solutions`);
    }
    return (typeof input === 'object' && this.using(intersection(input, keys))) || 'merged';
  }

  private pair(type: 'join' | 'outer', left: Locality, right: Locality): Locality {
    if (right === 'constant') return left;
    if (left === 'constant') return type === 'join' ? right : 'merged';
    if (left === 'merged' && right === 'merged') return 'merged';
    if (left === 'merged' || right === 'merged' || this.using(intersection(left, right)) === undefined)
      return this.refuse('no one key or subject keeps its joins on one side');
    this.hasJoin = true;
    return type === 'join' ? [...left, ...right] : left;
  }

  /** A call that is made at the report sees only the sum of the changes, in term order, so the merge can make it. */
  private keyedCall(node: NodeOf<'extend'>, input: Locality): Locality {
    const { keyedCalls, built } = this.assembly;
    if (keyedCalls.some(({ operator, atReport }) => atReport && operator === built.get(node)?.operator))
      return 'merged';
    const [key] = node.expression.type === 'call' ? node.expression.args : [];
    const isLocal =
      typeof input === 'object' && key?.type === 'variable' && this.using(intersection(input, [key.name]));
    return isLocal ? input : this.refuse("a keyed function's key is not the key of its rows");
  }

  private using(keys: readonly string[]): readonly string[] | undefined {
    if (keys.length === 0) return undefined;
    this.uses.push(keys[0]);
    return keys;
  }

  private refuse(reason: string): Locality {
    this.obstacle ??= reason;
    return 'merged';
  }
}
