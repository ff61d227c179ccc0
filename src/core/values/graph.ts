import { cached } from './cache.js';
import { gather, NONE } from './lists.js';

/** A strongly connected component: nodes that all reach each other, and so reach the same things. */
interface Component<Node> {
  readonly nodes: readonly Node[];
  /** The components that its edges lead to. They include itself if it has a cycle. */
  readonly next: Set<Component<Node>>;
}

/** A node whose component is not yet complete. */
interface Visit<Node> {
  readonly node: Node;
  readonly edges: readonly Node[];
  /** Its place among the open visits, and the lowest place that it is known to reach. */
  readonly place: number;
  lowest: number;
  taken: number;
}

/**
 * Answers questions about all that a node reaches. Each node is looked at once for each question, however many nodes it
 * is asked of, and with no recursion. The edges of a node must not change once it has been asked about.
 */
export class Graph<Node extends object> {
  private readonly components: WeakMap<Node, Component<Node>> = new WeakMap();

  constructor(private readonly edgesOf: (node: Node) => readonly Node[] | undefined) {}

  /** Makes a function that lists what `pick` gives for a node and for all that it reaches, with no repeats and in no set order. */
  collector<T>(pick: (node: Node) => readonly T[] | undefined): (node: Node) => readonly T[] {
    const found = new WeakMap<Component<Node>, readonly T[]>();
    return (root) => {
      const start = this.componentOf(root);
      const stack = [start];
      for (let top; (top = stack.pop());) {
        if (found.has(top)) continue;
        const { length } = stack;
        const lists = new Set<readonly T[]>();
        for (const next of top.next) {
          const list = next === top ? NONE : found.get(next);
          if (list?.length) lists.add(list);
          else if (!list) stack.push(next);
        }
        if (stack.length > length) stack.splice(length, 0, top);
        else {
          const own = gather(top.nodes, (node) => pick(node) ?? NONE);
          const [only = NONE] = lists;
          found.set(top, own.length === 0 && lists.size < 2 ? only : [...new Set([own, ...lists].flat())]);
        }
      }
      return found.get(start) ?? NONE;
    };
  }

  /** Makes a function that tells whether a node, or any that it reaches, passes the test. */
  finder(test: (node: Node) => unknown): (node: Node) => boolean {
    const collect = this.collector<boolean>((node) => (test(node) ? [true] : NONE));
    return (node) => collect(node).length > 0;
  }

  isOnCycle(node: Node): boolean {
    const component = this.componentOf(node);
    return component.next.has(component);
  }

  private componentOf(node: Node): Component<Node> {
    return cached(this.components, node, () => this.explore(node));
  }

  /** Tarjan's algorithm, with a stack of its own. */
  private explore(root: Node): Component<Node> {
    const [open, path]: [Visit<Node>[], Visit<Node>[]] = [[], []];
    const places = new Map<Node, number>();
    const enter = (node: Node): void => {
      const place = open.length;
      const visit = { node, edges: this.edgesOf(node) ?? NONE, place, lowest: place, taken: 0 };
      places.set(node, place);
      open.push(visit);
      path.push(visit);
    };
    enter(root);
    for (let visit; (visit = path.at(-1));) {
      const next = visit.edges[visit.taken++];
      if (next === undefined) {
        path.pop();
        const parent = path.at(-1);
        if (visit.lowest === visit.place) this.close(open.splice(visit.place));
        else if (parent) parent.lowest = Math.min(parent.lowest, visit.lowest);
      } else if (!this.components.has(next)) {
        const place = places.get(next);
        if (place === undefined) enter(next);
        else visit.lowest = Math.min(visit.lowest, place);
      }
    }
    return this.componentOf(root);
  }

  private close(visits: readonly Visit<Node>[]): void {
    const component: Component<Node> = { nodes: visits.map(({ node }) => node), next: new Set() };
    for (const { node } of visits) this.components.set(node, component);
    for (const { edges } of visits) for (const node of edges) component.next.add(this.componentOf(node));
  }
}
