import type { FieldRecord } from '../../metadata/records.js';
import type { Field } from '../../models/model.js';
import type { TypeNode } from '../../types/node.js';
import type { ModelScope } from '../model-scope.js';
import { isPlaceholder } from '../placeholder.js';
import { applicable } from '../representation.js';

// The rules that the decorators of one property must keep. Each records its fault and returns, so that all the faults
// of a definition are reported together.

/** A field must be of some use, which one with both `@ReadOnly` and `@WriteOnly` is not. */
export function checkIsReadOrWritten(
  { isRead, isWritten }: Pick<Field, 'isRead' | 'isWritten'>,
  scope: ModelScope,
): void {
  if (!isRead && !isWritten)
    scope.fault(
      'is neither read nor written. Use @Ignore for that, or @Field to drop what a base class says.',
    );
}

/** Hooks and conditions are about one key, and a `@Rest` or a `@Source` has none. */
export function checkCatchallHasNoHooks(
  record: FieldRecord,
  isConditional: boolean,
  scope: ModelScope,
): void {
  if (isConditional || record.formerly || record.outputs.length + record.omitIf.length > 0)
    scope.fault(
      'has no key of its own, so @Formerly, @Output, @OmitIf and conditions do not apply to it. Use a check on the class.',
    );
}

/** A field is written under one name. */
export function checkOneRename(renames: readonly unknown[], scope: ModelScope): void {
  if (renames.length > 1)
    scope.fault('has two @Rename for one representation. Scope them with { in }, or make one an @Alias.');
}

/** The compiler holds `@Rename` and `@Alias` to this too, but plain JavaScript can give them anything. */
export function checkNamesAreText(names: readonly (readonly unknown[])[], scope: ModelScope): void {
  if (names.some((path) => path.length === 0 || path.some((key) => typeof key !== 'string')))
    scope.fault('a name must be a string, or a list of at least one.');
}

/** A flattened or combined field is read from the keys of its parts, so input has no place to put its null. */
export function checkSpreadIsNotNullable(record: FieldRecord, scope: ModelScope): void {
  if (record.nullable)
    scope.fault('has no key of its own that could be null. Use @Optional in place of @Nullable.');
}

/** A field that is written as the keys of its parts needs a value that has those parts. */
export function checkSpreadKeepsItsType(record: FieldRecord, scope: ModelScope): void {
  if (applicable(record.outputs, scope.representation, 'api')[0]?.type)
    scope.fault('has no key of its own, so its @Output cannot have another type. Remove "type".');
}

/** `@CreatedAt` and `@UpdatedAt` set a Date. */
export function checkTimestampIsDate(record: FieldRecord, type: TypeNode, scope: ModelScope): void {
  if (record.timestamp && type.kind !== 'date' && !isPlaceholder(type))
    scope.fault('is a timestamp, so its type must be Date.');
}
