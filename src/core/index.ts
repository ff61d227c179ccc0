/**
 * Decorators, types, the mapper and its issues. Runs in Node and in browsers.
 *
 * @module strict-mapper
 */
export { Check, CheckAsync, type CheckDecorator, type CheckOptions } from './decorators/checks.js';
export { Creator, Describe, IgnoreUnknown, Naming, StrictUnknown, Subtypes } from './decorators/classes.js';
export {
  Email,
  Format,
  Max,
  MaxLength,
  Min,
  MinLength,
  MultipleOf,
  Pattern,
  Unique,
  Url,
  Uuid,
} from './decorators/constraints.js';
export { decorate } from './decorators/decorate.js';
export type { FieldDecorator, ModelDecorator, RuleDecorator } from './decorators/decorator-types.js';
export {
  intersectionOf,
  omitOf,
  partialOf,
  pickOf,
  type DataKey,
  type Derived,
} from './resolve/derive/derive.js';
export { Coerce, Enum, Field, Nullable, Optional, RequiredIf } from './decorators/field.js';
export { Alias, Combine, Flatten, Rename, Rest, Source } from './decorators/names.js';
export { Lowercase, Normalize, Trim } from './decorators/normalisers.js';
export { OmitIf, Output } from './decorators/output.js';
export { CreatedAt, Formerly, Index, UpdatedAt } from './decorators/storage.js';
export { Ignore, ReadOnly, ServerOnly, Views, WritableBy, WriteOnly } from './decorators/visibility.js';
export type { FormatName } from './formats/formats.js';
export { DefinitionError, InputError, MappingError } from './issues/errors.js';
export { formatPath } from './issues/format-path.js';
export type { Issue, IssueCode, IssueParams, Path } from './issues/issue.js';
export { Result } from './issues/result.js';
export { formatIssues, type FormatIssuesOptions } from './json/positions/format-issues.js';
export type { JsonText } from './json/source.js';
export type { LineSource } from './json/split-lines.js';
export type { ListCondition, ListOptions, ListPath, ListQuery, Page } from './lists/list-types.js';
export { pageOf } from './lists/page-of.js';
export { queryOf } from './lists/query-of.js';
export * from './mapper/default-mapper.js';
export type { SchemaOptions, StandardSchema } from './mapper/describe.js';
export { createMapper } from './mapper/functions.js';
export { redact } from './mapper/logs/redact.js';
export { Mapper, type WriteOptions } from './mapper/mapper.js';
export type { LineResult } from './mapper/parse.js';
export { sealModels } from './mapper/seal.js';
export type { ScopeOption } from './metadata/records.js';
export type { CheckContext, Limits, MapperOptions, NamingStrategy } from './options/options.js';
export type { Bound, BoundOptions } from './rules/bound.js';
export type { CheckFailure, CheckResult } from './rules/check.js';
export type { RuleOptions } from './rules/rule.js';
export type { AddressOptions, UrlOptions } from './rules/text-rules.js';
export type { UniqueOptions } from './rules/unique.js';
export type { SchemaTarget } from './schema/dialects.js';
export type { FieldOptions } from './schema/field-options.js';
export type { IndexOptions } from './schema/index-options.js';
export type { JsonSchema } from './schema/schema-builder.js';
export type { Codec } from './types/wrappers/codec.js';
export type { Patch, PatchOf } from './types/patch.js';
export { t } from './resolve/types/t.js';
export type { TagOptions } from './types/unions/tagged.js';
export type { TupleRest } from './types/collections/tuple.js';
export type { Infer, Ref, Type, TypeLike } from './types/type.js';
export type { Class, JsonValue } from './values/shapes.js';
