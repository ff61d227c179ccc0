import { classValidatorRules, isMap, isModel, isObject, lineageOf, type Class } from '../../core/internal.js';
import { hasBridge } from '../internals/bridge-link.js';
import { isDtoClass } from '../requests/plan/reflected-types.js';
import type { Inspection } from './inspection.js';

/** The class that class-transformer's `@Type` gives a property. */
function mappedType(storage: object, owner: Class, property: string): unknown {
  const classes: unknown = Reflect.get(storage, '_typeMetadatas');
  const metadata = lineageOf(owner)
    .map((type) => (isMap(classes) ? classes.get(type) : undefined))
    .map((properties) => (isMap(properties) ? properties.get(property) : undefined))
    .find(isObject);
  try {
    return typeof metadata?.typeFunction === 'function' ? metadata.typeFunction.call(undefined) : undefined;
  } catch {
    // This `@Type` picks the class by the value, which only a request has.
    return undefined;
  }
}

/** Reports the models inside the old DTOs of arguments. class-validator finds no rules on them. */
export function checkNestedModels(storage: object, { routes, report }: Inspection): void {
  const types = new Set(
    routes
      .flatMap((route) => route.arguments)
      .filter(
        ({ source, isMarkedUnchecked }) => !isMarkedUnchecked && (source === 'body' || source === 'query'),
      )
      .map(({ metatype }) => metatype),
  );
  for (const type of types) {
    if (!isDtoClass(type) || isModel(type)) continue;
    for (const { property } of classValidatorRules(type)) {
      const mapped = mappedType(storage, type, property);
      const inner: unknown = mapped ?? Reflect.getMetadata('design:type', type.prototype as object, property);
      types.add(inner);
      if (!isModel(inner) || (mapped && hasBridge())) continue;
      report.risk(
        `${type.name}.${property}`,
        "is a model inside an old DTO, and nothing checks it. Give it @Type(() => Model), and import 'strict-mapper/class-transformer'.",
      );
    }
  }
}
