import { formatPath } from '../../issues/format-path.js';
import { allPaths, type Catchall, type Field } from '../../models/model.js';
import { type CaseTag } from '../../types/node.js';
import { lineageOf } from '../../values/lineage.js';
import { gather } from '../../values/lists.js';
import type { Class } from '../../values/shapes.js';
import { isWellFormed } from '../../values/text.js';
import { lockOf } from '../access.js';
import type { ModelScope } from '../model-scope.js';
import { fieldRecordsOf, isModel, recordsOf } from '../read-metadata.js';
import { extendsMappedType, MAPPED_TYPE_FAULT, withNestOptional } from './foreign-decorators.js';

// The rules that a class must keep as a whole. Those for one property are in field-checks.ts.

/** Two fields may share an object on the way to their paths, but not a key that holds a value. */
export function checkNoSharedKeys(name: string, fields: readonly Field[], scope: ModelScope): void {
  const owners = new Map<string, { readonly field: Field; readonly isParent: boolean }>();
  for (const field of fields) {
    for (const path of allPaths(field)) {
      for (let length = 1; length <= path.length; length++) {
        const isParent = length < path.length;
        const id = length === 1 ? `.${path[0] ?? ''}` : JSON.stringify(path.slice(0, length));
        const other = owners.get(id);
        if (other && other.field.property !== field.property && !(other.isParent && isParent)) {
          const key = formatPath(path.slice(0, length));
          scope.session.fault(
            `shares the key ${key} with ${other.field.property}. Rename one of them.`,
            `${name}.${field.property}`,
          );
        }
        owners.set(id, { field, isParent });
      }
    }
  }
}

/** BSON would change half a surrogate pair in a key, and the field could not be read back. */
export function checkStorableKeys(name: string, fields: readonly Field[], scope: ModelScope): void {
  for (const { property, paths } of fields) {
    const key = paths[0]?.find((each) => !isWellFormed(each));
    if (key !== undefined)
      scope.session.fault(
        `BSON cannot hold the key ${JSON.stringify(key)}. Give it a @Rename for 'mongo'.`,
        `${name}.${property}`,
      );
  }
}

/** Reports what the class's decorators found wrong, and those of Nest that are easily taken for ours. */
export function checkDecorators(type: Class, scope: ModelScope): void {
  for (const fault of gather(recordsOf(type), ({ faults }) => faults)) scope.fault(fault);
  if (extendsMappedType(type)) scope.fault(MAPPED_TYPE_FAULT);
  for (const property of withNestOptional(type)) {
    scope.session.fault(
      'has the Optional of @nestjs/common, which is for injection. Import Optional from strict-mapper.',
      `${type.name}.${property}`,
    );
  }
}

/** A mixin that copies members leaves the decorators behind. It shows by the `constructor` that it has copied too. */
export function checkNoModelMixin(type: Class, scope: ModelScope): void {
  const own = fieldRecordsOf(type);
  for (const { prototype } of lineageOf(type)) {
    const mixin = (prototype as object | undefined)?.constructor;
    const lost = isModel(mixin)
      ? [...fieldRecordsOf(mixin).keys()].filter((property) => !own.has(property))
      : [];
    if (lost.length > 0)
      scope.fault(
        `has had the members of ${mixin?.name ?? ''} copied onto it, but not its fields ${lost.join(', ')}. Declare them again, or extend intersectionOf(…).`,
      );
  }
}

/** Two of a kind would collect the same keys. */
export function checkOneCatchallOfEachKind(
  rests: readonly Catchall[],
  sources: readonly Catchall[],
  scope: ModelScope,
): void {
  if (rests.length > 1 || sources.length > 1)
    scope.fault('can have only one @Rest and one @Source. Remove the other, or scope them with { in }.');
}

/** A flattened model shares one object with its parent, and cannot tell the parent's keys from unknown ones. */
export function checkFlattenedHasNoCatchall(catchall: Catchall | undefined, scope: ModelScope): void {
  if (catchall)
    scope.fault('has @Rest or @Source, so it cannot be flattened. Move that property to the outer class.');
}

/** Every input names its case, and every output shows it, so a lock on the tag could not be kept. */
export function checkTagsAreOpen(type: Class, tags: readonly CaseTag[], scope: ModelScope): void {
  fieldRecordsOf(type).forEach((record, property) => {
    const names = [property, ...record.renames.map(({ value }) => value.join())];
    if (lockOf(record) && tags.some(({ key }) => names.includes(key)))
      scope.fault(
        `its tag ${property} cannot be @WritableBy or @ServerOnly, as any input names its case. Give the route a type with only the cases that it may take.`,
      );
  });
}
