import { suggest } from '../issues/suggest.js';
import type { Field, Model } from '../models/model.js';
import { modelOf } from '../models/object-node.js';
import { isPlaceholder } from '../resolve/placeholder.js';
import { fieldRecordsOf } from '../resolve/read-metadata.js';
import { seesSelf } from '../rules/condition.js';
import { coreOf, hasParts, type TypeNode } from '../types/node.js';
import { enumNode } from '../types/scalars/enum.js';

// What a client may name is settled here alone: a path or a field that it could not see in the answer is not one.

/** The views of each step on the way to a value that has any. The value is shown if each list has a view that is. */
export type ViewDemands = readonly (readonly string[])[];

/** A name in the API, and the views in which it exists. */
export interface Named {
  /** Its keys, from the listed object down. */
  readonly keys: readonly string[];
  readonly views: ViewDemands;
}

/** A property path of the listed class. */
export interface ListedPath extends Named {
  readonly path: string;
  /** Its type in each subtype that has it. For a list, that of the items. */
  readonly nodes: readonly TypeNode[];
  /** There is a list on the way, so one object may have several values. */
  readonly isRepeated: boolean;
}

/** A key that `fields` may name, and the top-level property that it stands for. */
export interface Choice extends Named {
  readonly property: string;
}

const NO_PROPERTY = 'there is no property';

interface Place extends Named {
  readonly node: TypeNode;
}

/** Whether a name exists when these views are shown. */
export function isShown({ views }: Named, shown: readonly string[]): boolean {
  return views.every((any) => any.some((view) => shown.includes(view)));
}

/** The type that a `t.fallback` stands around, and any other as it is. */
export function withoutFallback(node: TypeNode): TypeNode {
  const core = coreOf(node);
  const [inner] = (core.hasFallback && core.children?.()) || [];
  return inner ? withoutFallback(inner) : node;
}

const isSent = (field: Field, { isClient }: Model): boolean => (isClient ? field.isRead : field.isWritten);

const within = (outer: Named, keys: readonly string[], views: readonly string[] = []): Named => ({
  keys: [...outer.keys, ...keys],
  views: views.length > 0 ? [...outer.views, views] : outer.views,
});

/** The place itself, or each case of its tagged type or union. */
function casesAt(place: Place): Place[] {
  const core = coreOf(withoutFallback(place.node));
  const isChoice =
    !(core.item ?? modelOf(core) ?? core.converts ?? core.isReference) && core.builtIn !== 'tuple';
  const cases = isChoice ? core.children?.() : undefined;
  if (cases === undefined || core.builtIn === 'recursion') return [{ ...place, node: core }];
  const layouts = core.caseLayouts?.() ?? [];
  return cases.flatMap((node) =>
    casesAt({ ...within(place, layouts.find((each) => each.node === node)?.keys ?? []), node }),
  );
}

/** Why a client must not filter or sort by the field, if there is a reason. */
function refusalOf({ hooks, isComputed, spread }: Field): string | undefined {
  if (hooks?.output) return 'is masked by @Output';
  if (hooks?.isOwnOmission) return 'is masked by @OmitIf';
  if (hooks?.omitIf.some(seesSelf)) return "is masked by its class's @OmitIf, which looks at the object";
  if (isComputed) return 'is a getter, which is not stored';
  return spread && !spread.type ? 'is combined from several keys' : undefined;
}

/** Where a step leads in one model: nowhere if it has no such property. Gives a fault as text. */
function stepInto(model: Model, step: string, place: Place): Place[] | string {
  const field = model.fields.find((each) => each.property === step && isSent(each, model));
  if (field === undefined)
    return model.type && fieldRecordsOf(model.type).has(step)
      ? `${model.name}.${step} is hidden, or has no key of its own`
      : [];
  const refusal = refusalOf(field);
  if (refusal !== undefined) return `${model.name}.${step} ${refusal}`;
  return [{ ...within(place, field.paths[0] ?? [], field.views), node: field.node }];
}

function stepFrom(places: readonly Place[], step: string): Place[] | string {
  const reached: Place[] = [];
  const known: string[] = [];
  for (const place of places) {
    const core = coreOf(withoutFallback(place.node));
    const layouts = core.wrapsCase ? core.caseLayouts?.() : undefined;
    if (layouts?.[0]?.tag === step)
      reached.push({ ...within(place, [step]), node: enumNode(layouts.flatMap(({ names }) => names)) });
  }
  if (reached.length > 0) return reached;
  for (const place of places.flatMap(casesAt)) {
    const { isDictionary, isReference, item } = place.node;
    if (isReference) return `"${step}" is in another document, behind a reference`;
    if (isDictionary && item) reached.push({ ...within(place, [step]), node: item });
    const model = modelOf(place.node);
    const next = model ? stepInto(model, step, place) : [];
    if (typeof next === 'string') return next;
    reached.push(...next);
    known.push(...(model?.fields.map(({ property }) => property) ?? []));
  }
  if (reached.length > 0 || places.some(({ node }) => isPlaceholder(node))) return reached;
  const near = suggest(step, known);
  return `${NO_PROPERTY} "${step}"${near ? `; did you mean "${near}"?` : ''}`;
}

function itemOf(node: TypeNode): TypeNode {
  const { item, kind } = coreOf(withoutFallback(node));
  return item && kind !== 'dictionary' ? item : node;
}

/** Follows a property path through a type, in each of its subtypes. Gives a fault as text. */
export function listedPath(root: TypeNode, path: string): ListedPath | string {
  let places: Place[] = [{ keys: [], views: [], node: root }];
  let isRepeated = false;
  let isFlattened = false;
  for (const step of path.split('.')) {
    const next = stepFrom(places, step);
    if (typeof next === 'string') return next;
    isRepeated ||= next.some(({ node }) => itemOf(node) !== node);
    isFlattened = next.some(({ node }) => modelOf(node)?.isSpread);
    places = next.map((place) => ({ ...place, node: itemOf(place.node) }));
  }
  if (isFlattened) return 'it is flattened, and so has no key; list its own properties';
  const keys = places[0]?.keys ?? [path];
  if (places.some((place) => place.keys.join() !== keys.join())) return 'its subtypes give it different keys';
  const nodes = [...new Set(places.map(({ node }) => node))];
  return { path, keys, views: places.flatMap(({ views }) => views), nodes, isRepeated };
}

/** Whether another type has this path too, and shows it to fewer clients. */
export function isHiddenIn(other: TypeNode, { path, views }: ListedPath): boolean {
  const theirs = listedPath(other, path);
  if (typeof theirs === 'string') return !theirs.startsWith(NO_PROPERTY);
  return !theirs.views.every((any) => views.some((own) => own.every((view) => any.includes(view))));
}

/** Whether values of the type are compared whole, as one piece of a query's text. */
export function isSingle(node: TypeNode): boolean {
  const core = coreOf(withoutFallback(node));
  if (core.isReference) return isSingle(core.children?.()[0] as TypeNode);
  if (hasParts(core.kind) || core.builtIn === 'recursion') return false;
  return core.children ? core.children().every(isSingle) : core.kind !== 'unknown';
}

function choicesIn(model: Model, outer: Named, property?: string): Choice[] {
  return model.fields
    .filter((field) => isSent(field, model))
    .flatMap((field) => {
      const named = within(outer, field.paths[0] ?? [], field.views);
      return field.spread
        ? choicesIn(field.spread, named, property ?? field.property)
        : [{ ...named, property: property ?? field.property }];
    });
}

/** What `fields` may name, in any subtype. */
export function choicesOf(root: TypeNode): Choice[] {
  return casesAt({ keys: [], views: [], node: root }).flatMap(({ node }) => {
    const model = modelOf(node);
    return model ? choicesIn(model, { keys: [], views: [] }) : [];
  });
}
