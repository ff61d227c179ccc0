import {
  coreOf,
  DefinitionError,
  isPageNode,
  isQueryNode,
  listedBy,
  listedClassOf,
  writtenGraph,
  type AnyQuery,
  type Call,
  type Finding,
} from '../../../core/internal.js';
import { soundNodeOf } from '../../models/known-models.js';
import type { Reading } from './reading.js';
import type { RoutePlan } from './route-plan.js';

// A list's query is read as its route answers, or a filter could tell of a field that the answer hides.

/**
 * The call that reads a list's query in the representation and the views of the route's usual answer.
 *
 * @param writing - The views that the request may write under. They alone open a `@WritableBy` field.
 */
export function asAnswered(
  { call, options, writers }: Reading,
  route: RoutePlan | undefined,
  shown: readonly string[],
  writing: readonly string[],
): Call {
  const representation = route?.returns[0]?.representation;
  if (options?.representation !== undefined && options.representation !== representation)
    throw new DefinitionError(
      "A list's query is read in the representation of its answer. Give that to @Returns, and not to the argument.",
    );
  const view = shown.filter((name) => !writers.includes(name) || writing.includes(name));
  return call.with({ representation, view: view.length > 0 ? view : undefined });
}

/** Throws if the query is faulty as its route reads it, or lists a path that the class of the route's page hides. */
export function checkListRoute(reading: Reading, route: RoutePlan): void {
  const call = asAnswered(reading, route, [], []);
  const query = coreOf(call.entry(reading.type).node);
  const [returned] = route.returns;
  const page = returned && soundNodeOf(returned.type, call);
  const answer = page && coreOf(page);
  if (!answer || !isQueryNode(query) || !isPageNode(answer)) return;
  const faults = query
    .listing()
    .hiddenIn(answer.listed)
    .map(
      (path) =>
        `${query.name} lists "${path}", which ${answer.listed.name} hides. Take it off the list, or give that class to queryOf.`,
    );
  if (faults.length > 0) throw new DefinitionError(faults);
}

const holdsPage = writtenGraph.finder(isPageNode);

/** Whether the route's answer can leave out fields. That of any declared type but a page has to be whole. */
export function takesFields({ returns, written }: RoutePlan): boolean {
  return returns.length === 0 || written.some(holdsPage);
}

/** The fault of a query that chooses fields where the answer cannot follow. */
export function refusedFields(query: unknown, route: RoutePlan): Finding[] {
  if (listedClassOf(query) === undefined || !(query as AnyQuery).fields || takesFields(route)) return [];
  const path = [listedBy(query).keys.fields];
  return [{ code: 'unknown_key', path, params: { allowed: [] }, message: 'is not supported by this route' }];
}
