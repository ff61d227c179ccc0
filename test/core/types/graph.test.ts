import fc from 'fast-check';
import { Graph } from '../../../src/core/values/graph.js';
import { closure } from '../../../src/core/values/lists.js';

interface Node {
  readonly id: number;
  edges: Node[];
}

it('answers for each node of a graph as a walk from that node does', () => {
  const edgeLists = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(edgeLists, (lists) => {
      const nodes = lists.map((_, id): Node => ({ id, edges: [] }));
      for (const node of nodes) node.edges = lists[node.id]!.map((id) => nodes[id % nodes.length]!);
      const graph = new Graph<Node>(({ edges }) => edges);
      const pick = ({ id }: Node) => (id % 3 === 0 ? [] : [id % 5]);
      const collect = graph.collector(pick);
      for (const node of nodes) {
        const below = closure(node.edges, ({ edges }) => edges);
        expect(collect(node).toSorted()).toEqual([...new Set([node, ...below].flatMap(pick))].sort());
        expect(graph.isOnCycle(node)).toBe(below.includes(node));
      }
    }),
  );
});
