// All that the other entry points may import from the core. None of it is public unless index.ts exports it too.
export { allOf, js, type Code } from './compile/code.js';
export type { Callees, Generated, ModelEmitters, Slot } from './compile/compilable.js';
export { Emitter } from './compile/emitter.js';
export { Describe } from './decorators/classes.js';
export { decorate } from './decorators/decorate.js';
export type { FieldDecorator, ModelDecorator } from './decorators/decorator-types.js';
export { onClass, onField } from './decorators/record-with.js';
export { conflicts } from './issues/conflicts.js';
export { DefinitionError, InputError, isStackOverflow, MappingError, messageOf } from './issues/errors.js';
export { toFinding, type Finding, type Position } from './issues/finding.js';
export { formatPath, sentenceOf } from './issues/format-path.js';
export type { Issue, Path } from './issues/issue.js';
export { echoOf, kindOf } from './issues/received.js';
export { Result, valueOrThrow } from './issues/result.js';
export { suggest } from './issues/suggest.js';
export { isTooLarge, readDocument, tooLarge } from './json/read/read-document.js';
export { skipValue } from './json/read/skip-value.js';
export { Scanner } from './json/scanner.js';
export type { Source } from './json/source.js';
export { expectEnd } from './json/structure.js';
export { Utf8Stream } from './json/utf8-stream.js';
export {
  QUERY_LIMITS,
  QUERY_PROPERTIES,
  type AnyQuery,
  type ListQuery,
  type ListSpec,
  type Page,
} from './lists/list-types.js';
export { seesSelf } from './rules/condition.js';
export { isPageNode } from './lists/page-node.js';
export { newPage, withChosenFields } from './lists/page-of.js';
export { isQueryNode } from './lists/query-node.js';
export { listedBy, listedClassOf, type Listed } from './lists/query-of.js';
export { ambient, settingsAround } from './mapper/ambient.js';
export { link, type ArgumentRead } from './mapper/bridge-link.js';
export { Call } from './mapper/call.js';
export { redact } from './mapper/logs/redact.js';
export { responseSources, standardSchemaOrigins } from './mapper/describe.js';
export {
  decodeFast,
  decodePlainly,
  requireSync,
  resultOf,
  tryDeserializeMaybeAsync,
} from './mapper/deserialize.js';
export { mapperFor } from './mapper/functions.js';
export { DUPLICATE_KEY, hideDuplicateValues } from './mapper/logs/duplicate-keys.js';
export { Mapper, type WriteOptions } from './mapper/mapper.js';
export { locatorFor, refusal, sourceWithin, tryParseSource } from './mapper/parse.js';
export { ownFieldsEntry, withViewOf } from './mapper/patching.js';
export { attempt, type Entry } from './mapper/plan.js';
export { hasSealedJson, sealedCall } from './mapper/seal-hooks.js';
export { seal } from './mapper/seal.js';
export { declaredEntry, serialize, serializeMaybeAsync, serializeWhatIsThere } from './mapper/write.js';
export { undeclaredWriter, writeFast } from './mapper/writers.js';
export { newFieldRecord, type FieldRecord } from './metadata/records.js';
export { ownRecord } from './metadata/store.js';
export { store } from './metadata/store.js';
export { nullIsAbsent } from './models/emit/emit-object-in.js';
export { Slots } from './models/emit/emit-slots.js';
export { propertyOf, valueIfAbsent, type Assignments } from './models/instances/instantiate.js';
export { emptyInstance, instantiate, trySet } from './models/instances/instantiate.js';
export { shallowCopyOf } from './models/instances/shallow-copy.js';
export { shapeOfValue } from './models/instances/shape.js';
export { cutInstance, openStandIn, partialInstance } from './models/instances/stand-ins.js';
export { ifKnownQuietly, UNKNOWN, unknownReads, watcherFor } from './models/instances/unknown-members.js';
export { keyTreeOf } from './models/key-tree.js';
export { CROSS_FIELD_RULES, type CrossFieldRules } from './models/nodes/cross-field-rules.js';
export { describeObject } from './models/nodes/describe-object.js';
export {
  allPaths,
  isVisible,
  mainPath,
  plainField,
  type Catchall,
  type Conversion,
  type Field,
  type FieldReader,
  type Hooks,
  type Model,
  type Visibility,
} from './models/model.js';
export { hasIndependentFields, narrowed } from './models/narrowing.js';
export { newObjectNode } from './models/nodes/new-object-node.js';
export {
  fieldsAmong,
  isMerged,
  isObjectNode,
  modelOf,
  writtenBy,
  writtenGraph,
  type FieldMember,
  type ObjectNode,
} from './models/object-node.js';
export { checkPatchKeys, entriesOf, removes } from './models/patch/apply-patch.js';
export { holdsLocked, isLocked, refusesReplacing, refuseUnlocked } from './models/patch/locks.js';
export { itemsIn } from './models/read/conditions.js';
export { decodeObject } from './models/read/decode-object.js';
export { rejectsReadOnly, rejectsUnknown } from './models/read/input-policy.js';
export { inField } from './models/write/encode-field.js';
export { encodeObject } from './models/write/encode-object.js';
export { isOmitted } from './models/write/hooks.js';
export { DEFAULTS } from './options/defaults.js';
export { applyNaming } from './options/naming.js';
export { oneOf, optionFaults, type OptionTests } from './options/option-faults.js';
export type { MapperOptions } from './options/options.js';
export { quotesValues } from './options/running-apis.js';
export { settle, type Settings } from './options/settings.js';
export { isAlwaysShown, visibilityOf } from './resolve/access.js';
export { isPresent } from './resolve/access.js';
export {
  askValidatorStorage,
  classValidatorRules,
  extendsMappedType,
  MAPPED_TYPE_FAULT,
} from './resolve/checks/foreign-decorators.js';
export { openRules } from './resolve/fields/apply-rules.js';
export { hooksFrom, omissionsOf } from './resolve/fields/field-hooks.js';
export { modelClasses } from './resolve/model-classes.js';
export { fieldRecordsOf, isModel, kinOf, modelClassOf, recordsOf } from './resolve/read-metadata.js';
export { reflectedType } from './resolve/read-metadata.js';
export { applicable } from './resolve/representation.js';
export { type Representation } from './resolve/representation.js';
export { shapeOf } from './resolve/shape-of.js';
export { unknown as unknownType } from './resolve/types/model-types.js';
export { anyValue } from './resolve/untyped/any-value.js';
export { OUTPUTS } from './resolve/untyped/masked-output.js';
export { maskedJson, type Rules } from './resolve/untyped/masking.js';
export type { CheckResult } from './rules/check.js';
export type { Check, Rule } from './rules/rule.js';
export { type Constraint } from './rules/rule.js';
export { RuleSet } from './rules/rule-set.js';
export { rulesOf } from './rules/ruled-node.js';
export { withoutNull } from './schema/combine.js';
export { DIALECTS, toDraft7, withBoundFlags } from './schema/dialects.js';
export type { DeclaredIndex, IndexDirection, IndexOptions } from './schema/index-options.js';
export { inlined, redirect, rewrite, without } from './schema/rewrite.js';
export { REF_PREFIX, referredName, SchemaBuilder, type JsonSchema } from './schema/schema-builder.js';
export { jsonNode } from './types/collections/json.js';
export { listNode } from './types/collections/list.js';
export { keyNodeOf } from './types/collections/map.js';
export { recordNode } from './types/collections/record.js';
export { coreOf, hasParts, ownersOf, reachable, typeGraph, type Kind, type TypeNode } from './types/node.js';
export type { Patch, Whole } from './types/patch.js';
export { storedBytes } from './types/scalars/bytes.js';
export { storedDateNode } from './types/scalars/date.js';
export { enumNode, enumOf, notAllowed, type EnumLike } from './types/scalars/enum.js';
export { isFileClass, isFileNode, type FileNode } from './types/scalars/file.js';
export { storedUuid } from './types/scalars/uuid.js';
export { defineType, isOptions, withoutThunk, type Infer, type Type, type TypeLike } from './types/type.js';
export { casesOf, hasOneValue, isCodec } from './types/unions/union-codecs.js';
export { unionNode } from './types/unions/union.js';
export { nullable } from './types/wrappers/nullable.js';
export { toBase64 } from './values/base64.js';
export { binarySubtypes, type Bson } from './values/bson.js';
export { cached, processWide } from './values/cache.js';
export { compareDecimals, decimalOf } from './values/digits.js';
export { getKey, getPath, mapValues, peek, putData, setKey, setPath } from './values/keys.js';
export { accessorOf, accessorsOf, lineageOf } from './values/lineage.js';
export { isGetterOnly } from './values/lineage.js';
export { closure, gather } from './values/lists.js';
export { newNotes, type Notes } from './values/notes.js';
export { orUndefined } from './values/or-undefined.js';
export {
  isFromStorage,
  noteOrigin,
  originOf,
  permitOfView,
  type Origin,
  type Permit,
} from './values/origin.js';
export { objectsIn } from './values/parts.js';
export { isRawNumber, RawNumber } from './values/raw-number.js';
export {
  isMappedDocument,
  sending,
  sendTo,
  unwrapRelation,
  withholderOf,
  type Audience,
  type Withhold,
  type Writer,
} from './values/relations.js';
export { isUnsent, writtenFrom } from './values/sent.js';
export {
  bsonTypeOf,
  classOf,
  dropsPromise,
  isBytes,
  isContainer,
  isDate,
  isList,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  isThenable,
  tagOf,
  type Class,
  type Dictionary,
  type JsonValue,
} from './values/shapes.js';
export { hasPrivateState } from './values/source-text.js';
export { escapeControls, isWellFormed, shorten } from './values/text.js';
export { Decoder, type Selection } from './walk/decoder.js';
export { Encoder, writeClock } from './walk/encoder.js';
export { FAIL, type Fail } from './walk/fail.js';
export { issuesOf } from './walk/issues-of.js';
export { hasSteps, nestForm, stepsOf } from './walk/nest-form.js';
export { STOP } from './walk/reporter.js';
export { Walk } from './walk/walk.js';
export { modelsEverIn } from './resolve/fields/former-types.js';
