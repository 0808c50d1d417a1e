/**
 * The last pass: plan → operators. Each operator gives only the variables that something above it needs.
 *
 * All that needs no other element is done before the window, once, as the element arrives. The window then holds
 * finished rows or, under a GROUP BY, only the states of its panes.
 */
import { variablesOf } from '../../language/variables.ts';
import { Closure } from '../../operators/closure.ts';
import { Distinct } from '../../operators/distinct.ts';
import { Filter } from '../../operators/filter.ts';
import { Project } from '../../operators/project.ts';
import { Values } from '../../operators/values.ts';
import { modelRoleOf } from '../model-use.ts';
import { isSliced, type Node, type NodeOf } from '../node.ts';
import { bound, intersection } from '../variables.ts';
import { type Assembly, type Flow, positions } from './assembly.ts';
import { buildElementJoin, isElementJoin } from './element-join.ts';
import { buildExtend } from './extend.ts';
import { buildGroup } from './group.ts';
import { buildJoin, buildOuter, buildService } from './joins.ts';
import { buildLookup } from './lookup.ts';
import { needsOrder } from './order-calls.ts';
import { buildFused, buildStar } from './scans.ts';
import { buildSelect } from './select.ts';
import { buildUnfold } from './unfold.ts';

export class Builder {
  private readonly seeds = new Map<Node, Flow>();

  constructor(private readonly assembly: Assembly) {}

  readonly build = (node: Node, needed: readonly string[]): Flow => {
    const { assembly } = this;
    const flow =
      this.earlyWindow(node) === undefined
        ? this.operator(node, needed, false)
        : assembly.hold(assembly.narrow(this.buildEarly(node, needed), needed), 'these rows');
    assembly.built.set(node, flow);
    return flow;
  };

  private readonly buildEarly = (node: Node, needed: readonly string[]): Flow => this.operator(node, needed, true);

  private operator(node: Node, needed: readonly string[], early: boolean): Flow {
    const { assembly } = this;
    const { wording } = assembly.planning;
    const build = early ? this.buildEarly : this.build;
    switch (node.type) {
      case 'fused':
        return buildFused(node, needed, assembly);
      case 'star':
        return buildStar(node, needed, assembly, build);
      case 'values': {
        const label = node.rows.length === 0 ? 'nothing' : `values ${wording.slots(node.variables)}`;
        return assembly.add(new Values(node.rows, assembly.incremental), [], node.variables, label);
      }
      case 'seed':
        return this.seeds.get(node) as Flow;
      case 'filter': {
        const input = build(node.input, [...needed, ...variablesOf(node.condition)]);
        const operator = new Filter(assembly.condition(node.condition, input.columns));
        return assembly.add(operator, [input], input.columns, `filter ${wording.expression(node.condition)}`);
      }
      case 'extend':
        return buildExtend(node, needed, assembly, build, early);
      case 'unfold':
        return buildUnfold(node, needed, assembly, build);
      case 'union': {
        const inputs = node.inputs.map((input) => build(input, needed));
        const columns = intersection(bound(node), needed);
        return assembly.add(new Project(inputs.map((input) => positions(input, columns))), inputs, columns, 'union');
      }
      case 'join':
        return early ? buildElementJoin(node, needed, assembly) : buildJoin(node, needed, assembly, build);
      case 'outer':
        return buildOuter(node, needed, assembly, build, (left) => this.sow(node.seed, left));
      case 'lookup':
        return buildLookup(node, needed, assembly, build);
      case 'service':
        return buildService(node, needed, assembly, build);
      case 'closure': {
        const [from, to, graph = '#no graph'] = node.variables;
        const input = assembly.arrange(build(node.input, [from, to, graph]), [from, to, graph]);
        const closure = assembly.add(new Closure(node.start), [input], input.columns, 'transitive closure', {
          monotone: false,
        });
        return assembly.narrow(closure, bound(node));
      }
      case 'group': {
        const window = this.paneWindow(node);
        return buildGroup(node, assembly, window === undefined ? build : this.buildEarly, window);
      }
      case 'select':
        return buildSelect(node, needed, assembly, build);
      default:
        throw new Error(`a ${node.type} node is left over from an earlier pass`);
    }
  }

  private sow(seed: NodeOf<'seed'> | undefined, left: Flow): void {
    if (seed === undefined) return;
    const { assembly } = this;
    const distinct = assembly.add(new Distinct(), [assembly.arrange(left, seed.variables)], seed.variables);
    const label = `the outer values of ${assembly.planning.wording.slots(seed.variables)}`;
    this.seeds.set(seed, { ...distinct, outlines: [{ label, inputs: [] }] });
  }

  /** The window whose elements give the node's rows one by one, if there is one. */
  private earlyWindow(node: Node | undefined): number | undefined {
    switch (node?.type) {
      case 'fused':
        return node.window;
      case 'star':
        return node.timed;
      case 'join':
        return isElementJoin(node, this.assembly.planning) ? 0 : undefined;
      case 'filter':
      case 'unfold':
        return this.earlyWindow(node.input);
      case 'extend':
        if (modelRoleOf(node, this.assembly.planning) !== undefined && !this.assembly.models.mayTrainEarly)
          return undefined;
        if (node.timing === 'keyed' && needsOrder(node.input)) return undefined;
        return node.timing === 'report' ? undefined : this.earlyWindow(node.input);
      case 'select':
        return node.distinct || isSliced(node) ? undefined : this.earlyWindow(node.input);
      case 'union': {
        const [first, ...rest] = node.inputs.map((input) => this.earlyWindow(input));
        return rest.every((window) => window === first) ? first : undefined;
      }
      case 'lookup': {
        const window = this.earlyWindow(node.input);
        const isLandmark =
          window !== undefined && this.assembly.planning.options.windows[window].shape.kind === 'landmark';
        return isLandmark || !node.steps.some(({ scope }) => scope.statics?.mutable) ? window : undefined;
      }
      default:
        return undefined;
    }
  }

  private paneWindow({ input }: NodeOf<'group'>): number | undefined {
    const window = this.earlyWindow(input);
    if (
      window !== undefined &&
      ['time', 'landmark', 'session', 'delta', 'marker'].includes(
        this.assembly.planning.options.windows[window].shape.kind,
      )
    ) {
      return window;
    }
    if (this.assembly.planning.options.tune && !this.assembly.planning.oneShot) {
      const cause =
        window === undefined ? 'its solutions depend on what else the window holds' : 'each element moves its window';
      this.assembly.planning.notes.add(`GROUP BY does not use panes: ${cause}`);
    }
    return undefined;
  }
}
