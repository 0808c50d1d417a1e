/**
 * The merge of a changing set of sketches. Each node remembers the merge of its children, so a change costs one path
 * to the root. A freed place is used again, so only sketches that merge alike in any order belong here.
 */
import type { Sketch } from './sketch.ts';

/** More would make a change cost more merges, and fewer would keep more nodes. */
const CHILDREN = 4;

export class MergeTree {
  private readonly leaves: ((() => Sketch) | undefined)[] = [];
  private readonly free: number[] = [];
  /** By height, from the leaves up. Undefined where something below has changed; null where nothing is below. */
  private readonly nodes: (Sketch | null | undefined)[][] = [];

  constructor(private readonly model: Sketch) {}

  /** Gives the leaf's place. It is asked for its sketch when that is first needed, and again after `touch`. */
  add(leaf: () => Sketch): number {
    const place = this.free.pop() ?? this.leaves.length;
    this.leaves[place] = leaf;
    this.touch(place);
    return place;
  }

  remove(place: number): void {
    this.leaves[place] = undefined;
    this.free.push(place);
    this.touch(place);
  }

  touch(place: number): void {
    for (let height = 0, at = place; height < this.nodes.length; height++, at = Math.floor(at / CHILDREN))
      this.nodes[height][at] = undefined;
  }

  sketch(): Sketch {
    let height = 0;
    while (CHILDREN ** height < this.leaves.length) height++;
    while (this.nodes.length <= height) this.nodes.push([]);
    return this.node(height, 0) ?? this.model;
  }

  private node(height: number, at: number): Sketch | null {
    const level = this.nodes[height];
    if (level[at] === undefined) level[at] = height === 0 ? (this.leaves[at]?.() ?? null) : this.merged(height, at);
    return level[at];
  }

  private merged(height: number, at: number): Sketch | null {
    const children: Sketch[] = [];
    for (let i = 0; i < CHILDREN; i++) {
      const child = this.node(height - 1, at * CHILDREN + i);
      if (child !== null) children.push(child);
    }
    if (children.length < 2) return children[0] ?? null;
    const sketch = this.model.blank();
    for (const child of children) sketch.merge(child);
    return sketch;
  }
}
