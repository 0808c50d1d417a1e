/**
 * Operations on whole graphs (https://www.w3.org/TR/sparql11-update/#graphManagement), for a dataset that keeps no
 * empty graph. `DEFAULT` here is always the default graph itself, never the union.
 */
import { QuadrillError } from '../../errors.ts';
import type { UpdateOperation } from '../../language/algebra.ts';
import type { Quad } from '../../terms/row.ts';
import { blank, Kind, type Term } from '../../terms/term.ts';
import type { Changes } from './changes.ts';

type GraphOperation = Exclude<UpdateOperation, { type: 'modify' | 'load' }>;
type Transfer = Extract<GraphOperation, { from: unknown }>;

export class GraphManagement {
  /** Graphs that this request has created or cleared. Until it ends, they exist though they may hold nothing. */
  private readonly empty = new Set<string>();

  constructor(
    private readonly changes: Changes,
    private readonly file: string | undefined,
    private readonly warn: ((message: string) => void) | undefined,
  ) {}

  /** As in an RDF merge, the document's blank nodes are new each time. */
  load(document: Iterable<Quad>, into: Term | undefined, label: string): void {
    const fresh = (term: Term): Term => (term.kind === Kind.Blank ? blank(`${label}_${term.value}`) : term);
    this.changes.add(mapped(document, ([s, p, o, graph]) => [fresh(s), p, fresh(o), into ?? (graph && fresh(graph))]));
  }

  apply(operation: GraphOperation): void {
    if ('from' in operation) {
      this.transfer(operation);
      return;
    }
    const { type, graph, silent } = operation;
    if (type === 'create') {
      if (!silent && this.exists(graph)) this.fail(`the graph <${graph.value}> exists; CREATE SILENT would go on`);
    } else {
      if (!silent && typeof graph !== 'string' && !this.exists(graph))
        this.warn?.(`${type.toUpperCase()} changes nothing, since there is no graph <${graph.value}>`);
      this.changes.clear(graph);
    }
    if (typeof graph === 'string') {
      if (type === 'drop' && graph !== 'default') this.empty.clear();
    } else if (type === 'drop') this.empty.delete(graph.value);
    else this.empty.add(graph.value);
  }

  private transfer({ type, from, to, silent }: Transfer): void {
    if (from === 'default' || to === 'default' ? from === to : from.equals(to)) return;
    // Going on would let a slip in the source's name wipe the destination.
    if (from !== 'default' && !this.exists(from)) {
      if (silent) return;
      this.fail(`there is no graph <${from.value}> to ${type}; ${type.toUpperCase()} SILENT would go on`);
    }
    if (type !== 'add') this.changes.clear(to);
    const graph = to === 'default' ? undefined : to;
    this.changes.add(mapped(this.changes.content(from), ([s, p, o]) => [s, p, o, graph]));
    if (graph !== undefined) this.empty.add(graph.value);
    if (type === 'move') this.apply({ type: 'drop', graph: from, silent: true });
  }

  private exists(graph: Term): boolean {
    return this.empty.has(graph.value) || this.changes.holds(graph);
  }

  private fail(reason: string): never {
    throw new QuadrillError(reason, { file: this.file });
  }
}

function* mapped(quads: Iterable<Quad>, change: (quad: Quad) => Quad): Iterable<Quad> {
  for (const quad of quads) yield change(quad);
}
