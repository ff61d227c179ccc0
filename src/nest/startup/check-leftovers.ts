import { ClassSerializerInterceptor } from '@nestjs/common';
import {
  cached,
  classValidatorRules,
  isList,
  isMap,
  isModel,
  isObject,
  isVisible,
  lineageOf,
  link as bridgeLink,
  modelClasses,
  orUndefined,
  standardSchemaOrigins,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { NEST } from '../internals/metadata.js';
import { fieldsOf } from '../models/known-models.js';
import { isDtoClass } from '../requests/plan/reflected-types.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { isKind } from '../routes/enhancers.js';
import { resultTypeOf } from '../routes/routes.js';
import { mayAnswerWithObjects, seeingInstances } from './check-responses.js';
import type { Inspection } from './inspection.js';

const REPLACEMENTS = {
  Exclude: '@WriteOnly, @ReadOnly or @Ignore',
  Expose: '@Field, @Rename or @Views',
  Transform: '@Normalize, t.codec or a getter',
};

/** One use of a decorator of class-transformer's. */
interface Mark {
  readonly decorator: keyof typeof REPLACEMENTS;
  readonly type: Class;
  /** Undefined on a class. */
  readonly property: string | undefined;
  readonly metadata: Dictionary;
}

type Storage = Partial<(typeof import('class-transformer/cjs/storage.js'))['defaultMetadataStorage']>;

async function loadStorage(): Promise<Storage> {
  try {
    return (await import('class-transformer/cjs/storage.js')).defaultMetadataStorage;
  } catch {
    // class-transformer is optional, and where it is not installed no class has its decorators.
    return {};
  }
}

function marksIn(storage: Storage, decorator: Mark['decorator']): Mark[] {
  const classes: unknown = Reflect.get(storage, `_${decorator.toLowerCase()}Metadatas`);
  return [...(isMap(classes) ? classes : [])].flatMap(([type, properties]) =>
    [...(isMap(properties) ? properties : [])].map(([property, metadata]) => ({
      decorator,
      type: type as Class,
      property: property as string | undefined,
      metadata: isObject(metadata) ? metadata : {},
    })),
  );
}

/** A class with `@borrow()` is still mapped by the old packages, so nothing of theirs is left over on it. */
const isBorrowed = (type: unknown): boolean => bridgeLink.borrowed?.has(type) === true;

const isForInputOnly = ({ options }: Dictionary): boolean =>
  isObject(options) && options.toClassOnly === true;

/** Reports the models inside the old DTOs of arguments. class-validator finds no rules on them. */
function checkNestedModels(storage: Storage, { routes, report }: Inspection): void {
  const checked = routes
    .flatMap((route) => route.arguments)
    .filter(({ source, isMarkedUnchecked }) => !isMarkedUnchecked && ['body', 'query'].includes(source));
  const types = new Set(checked.map(({ metatype }) => metatype));
  for (const type of types) {
    if (!isDtoClass(type) || isModel(type)) continue;
    for (const { property } of classValidatorRules(type)) {
      const typeFunction = storage.findTypeMetadata?.(type, property)?.typeFunction as
        (() => unknown) | undefined;
      // A `@Type` that throws picks the class by the value, which only a request has.
      const mapped = typeFunction && orUndefined(typeFunction);
      const inner: unknown = mapped ?? Reflect.getMetadata('design:type', type.prototype as object, property);
      types.add(inner);
      if (!isModel(inner) || isBorrowed(inner) || (mapped && bridgeLink.isInstalled)) continue;
      report.risk(
        `${type.name}.${property}`,
        "is a model inside an old DTO, and nothing checks it. Give it @Type(() => Model), and import 'strict-mapper/class-transformer'.",
      );
    }
  }
}

const isSerializer = (interceptor: unknown): boolean => isKind(interceptor, ClassSerializerInterceptor);

function checkModels(marks: readonly Mark[], { call, report }: Inspection): void {
  const placesByClass = new Map<Class, number[]>();
  marks.forEach(({ type }, place) => cached(placesByClass, type, () => []).push(place));
  for (const model of modelClasses()) {
    if (isBorrowed(model)) continue;
    const places = lineageOf(model).flatMap((type) => placesByClass.get(type) ?? []);
    for (const place of places.sort((a, b) => a - b)) {
      const { decorator, property, metadata } = marks[place] as Mark;
      const field = fieldsOf(model, call).find((each) => each.property === property);
      const isHeeded = isForInputOnly(metadata) ? !field?.isRead : !field || !isVisible(field, field.views);
      if (decorator === 'Exclude' && isHeeded) continue;
      report.risk(
        property === undefined ? model.name : `${model.name}.${property}`,
        `has class-transformer's @${decorator}, which a model ignores. Use ${REPLACEMENTS[decorator]}.`,
      );
    }
  }
}

function checkOldClasses(marks: readonly Mark[], inspection: Inspection): void {
  const { routes, report } = inspection;
  const hasSerializer = (route: RoutePlan): boolean => route.interceptors().some(isSerializer);
  const bare = routes.filter(
    (route) => mayAnswerWithObjects(route) && route.returns.length === 0 && !hasSerializer(route),
  );
  const isAnyLeft = routes.some(hasSerializer);
  const modelBases = new Set(modelClasses().flatMap(lineageOf));
  for (const { decorator, type, property, metadata } of marks) {
    if (decorator !== 'Exclude' || isForInputOnly(metadata) || isModel(type)) continue;
    // A class given to `transformed` is mapped by class-transformer itself.
    if (bridgeLink.transformed.has(type)) continue;
    // `checkModels` covers the base class of a model, unless a route is declared to send it as no model.
    const isUnhonoured = !isAnyLeft && !modelBases.has(type);
    const maySend = (route: RoutePlan): boolean => {
      const result = resultTypeOf(route);
      if (!isDtoClass(result)) return isUnhonoured;
      return !isModel(result) && (isUnhonoured || lineageOf(result).includes(type));
    };
    const sender = bare.find(maySend);
    if (sender === undefined) continue;
    report.risk(
      property === undefined ? type.name : `${type.name}.${property}`,
      `has @Exclude, but no ClassSerializerInterceptor is left to honour it. Keep that interceptor, make the class a model, or give @Returns to the routes that may send it, such as ${sender.name}.`,
    );
  }
}

/** The views that any model has. */
function viewsOfModels({ call }: Inspection): Set<unknown> {
  const models = modelClasses().filter((model) => !isBorrowed(model));
  return new Set(models.flatMap((model) => fieldsOf(model, call).flatMap(({ views }) => views)));
}

/** `@SerializeOptions` reaches a model only through the bridge, and only if the serializer gets the instance. */
function checkSerializeOptions(route: RoutePlan, inspection: Inspection, views: () => Set<unknown>): void {
  const { report } = inspection;
  const given: unknown =
    Reflect.getMetadata(NEST.serializer, route.handler) ?? Reflect.getMetadata(NEST.serializer, route.owner);
  if (!isObject(given) || !mayAnswerWithObjects(route)) return;
  if (standardSchemaOrigins.get(given.schema as object)?.io === 'input')
    report.risk(
      route.name,
      "@SerializeOptions has a schema that reads input, and so hides nothing. Write standardSchema(type, { io: 'output' }).",
    );
  if (given.schema !== undefined) return;
  if (bridgeLink.isInstalled && seeingInstances(route, inspection).some(isSerializer)) return;
  const groups = isList(given.groups) ? given.groups : [];
  const result = resultTypeOf(route);
  const namesView = (): boolean => groups.some((group) => views().has(group));
  const isOurs = (type: unknown): boolean => isModel(type) && !isBorrowed(type);
  const isForModel =
    route.returns.length > 0 || isOurs(given.type) || (isDtoClass(result) ? isOurs(result) : namesView());
  if (isForModel || !route.interceptors().some(isSerializer))
    report.risk(route.name, '@SerializeOptions has no effect on a model. Use @Returns(type, { view }).');
}

/** Reports what a move from class-transformer has left behind, which would otherwise be ignored without a word. */
export async function checkLeftovers(inspection: Inspection): Promise<void> {
  const storage = await loadStorage();
  const marks = (['Exclude', 'Expose', 'Transform'] as const).flatMap((name) => marksIn(storage, name));
  checkNestedModels(storage, inspection);
  checkModels(marks, inspection);
  checkOldClasses(marks, inspection);
  let views: Set<unknown> | undefined;
  for (const route of inspection.routes)
    checkSerializeOptions(route, inspection, () => (views ??= viewsOfModels(inspection)));
}
