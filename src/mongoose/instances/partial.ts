import {
  allPaths,
  coreOf,
  getPath,
  partialInstance,
  type Assignments,
  type Decoder,
  type Dictionary,
  type Field,
  type Model,
  type Selection,
} from '../../core/internal.js';

/** Reads a document of which only some paths were fetched. What is left out gets no default, and is not missed. */
export class PartialRead implements Selection {
  constructor(
    private readonly decoder: Decoder,
    private readonly fetches: (path: string) => boolean,
  ) {}

  leavesOut(given: object, input: Dictionary): boolean {
    const field = given as Field;
    const paths = allPaths(field);
    const values = paths.map((path) => getPath(input, path));
    // A `populate` with a `match` puts null in place of the id.
    if (values[0] === null && coreOf(field.node).isReference && !field.isOptional && !field.node.takesNull)
      return true;
    const prefix = this.decoder.path.filter((step) => typeof step === 'string');
    const isFetched = (path: readonly string[]): boolean => this.fetches([...prefix, ...path].join('.'));
    return field.isRead && values.every((value) => value === undefined) && !paths.some(isFetched);
  }

  instantiate(given: object, assignments: Assignments, leftOut: readonly object[]): unknown {
    const lacking = (leftOut as Field[]).map(({ property }) => property);
    return partialInstance(given as Model, assignments, lacking, this.decoder);
  }
}
