import {
  type Call,
  declaredEntry,
  DefinitionError,
  type Dictionary,
  FAIL,
  type Finding,
  getKey,
  isContainer,
  isFromStorage,
  isList,
  isObject,
  type Mapper,
  type Model,
  modelClassOf,
  modelOf,
  oneOf,
  optionFaults,
  type OptionTests,
  originOf,
  type Path,
  permitOfView,
  refuseUnlocked,
  resultOf,
  type Settings,
  tagOf,
  type TypeNode,
  undeclaredWriter,
  UNKNOWN,
  valueOrThrow,
  withViewOf,
} from '../core/internal.js';
import { issuesIn, storageError } from './errors/storage-error.js';
import { itemUnderEitherName, underEitherName } from './filters/either-name.js';
import { buildFilter } from './filters/filter.js';
import { operandOf, staysValue } from './filters/operators.js';
import { buildProjection, buildSort } from './filters/sort-and-projection.js';
import type { MongoMapper } from './mapper-types.js';
import { givenPath, propertyPath } from './paths/issue-paths.js';
import { itemOf } from './paths/layout.js';
import { mapTargets, requireOwnKey, type Target } from './paths/property-paths.js';
import { QueryEncoder } from './paths/query-encoder.js';
import { markTranslated } from './paths/translated-commands.js';
import { resolveStored } from './paths/walk.js';
import { indexesOf } from './schema/indexes.js';
import { buildValidator } from './schema/validator.js';
import { refuseCopy, storeFast } from './serialize.js';
import { Changes } from './updates/changes.js';
import { Differ } from './updates/diff.js';
import { endangersLocked, permitFor } from './updates/locks.js';
import type { Identities } from './updates/match-items.js';
import { Modifier, refuseUnknownKeys } from './updates/modify.js';
import { depopulated, refuseCutLists } from './updates/origins.js';
import { PatchWriter } from './updates/patch-writer.js';
import { Planner } from './updates/planner.js';
import { withPreconditions } from './updates/preconditions.js';
import { documentModel, lockedWithin, UpdateWriter } from './updates/update.js';

type Builders = Omit<
  MongoMapper,
  Exclude<keyof Mapper, 'serialize'> | 'audit' | 'upgrade' | 'findPage' | 'readBson'
>;

const AS_OPTION = ['as'];
const UPDATE_OPTIONS: OptionTests = { guarded: oneOf('keep') };

type Step = (encoder: QueryEncoder) => unknown;
type Write = (changes: Changes, encoder: QueryEncoder) => void;
type Locate = (node: TypeNode, finding: Finding) => Path | undefined;

const inDocument: Locate = (node, { path }) => propertyPath(node, path);
/** A key that MongoDB would take for an operator or a path is shown where the caller wrote it. */
const inCommand: Locate = (node, { path, params }) =>
  'format' in params && params.format === 'mongo-path' ? undefined : givenPath(node, path);

/** What was read for an instance, if this mapper read it. */
function storedFor(instance: unknown, { bson }: Settings, mustBeExact: boolean): unknown {
  const origin = isFromStorage(instance) ? originOf(instance) : undefined;
  return origin && (origin.isExact || !mustBeExact) ? bson?.unwrap(origin.document) : UNKNOWN;
}

/** The methods of a Mongo mapper that build what is sent to the server. */
export function commandBuilders(call: Call): Builders {
  const { settings } = call;
  const checking = call.with({ constraints: true });
  // What a query compares with is not stored, so it is held to its type and to no rule.
  const querying = { ...settings, storage: false };
  const nodeOf = (type: unknown): TypeNode => call.entry(type).node;

  /** @param locate - Knows the kind of path that the step's findings have. */
  const run = (own: Settings, type: unknown, step: Step, locate: Locate = inDocument): never => {
    const walk = new QueryEncoder(own);
    const value = walk.run(() => step(walk));
    if (walk.findings.length === 0) return valueOrThrow(resultOf({ walk, value })) as never;
    throw storageError(walk, type, (finding) => locate(nodeOf(type), finding));
  };
  const query = (type: unknown, step: Step): never => run(querying, type, step, inCommand);
  /** It names only main keys, until the planner has said which values may stand under old ones. */
  const filter = (type: unknown, given: unknown): Dictionary =>
    query(type, (encoder) => buildFilter(nodeOf(type), given, encoder));
  const target = (
    type: unknown,
    path: unknown,
    value: unknown,
    step: (target: Target, encoder: QueryEncoder) => unknown,
  ): never =>
    query(type, (encoder) => {
      if (typeof path !== 'string') return encoder.wrongType('string', path);
      const atEnd = (found: Target): unknown => {
        requireOwnKey(nodeOf(type), path, [found.last]);
        return step(found, encoder);
      };
      return mapTargets(nodeOf(type), { [path]: value }, encoder, atEnd, true)[0];
    });
  /** The arguments of `updateOne` for the changes that `write` collects. */
  const change = (own: Settings, type: unknown, where: Dictionary, write: Write, locate?: Locate): never => {
    const step = (encoder: QueryEncoder): unknown => {
      const changes = new Changes();
      write(changes, encoder);
      if (encoder.findings.length > 0) return FAIL;
      const node = nodeOf(type);
      for (const { operator, path, operand } of changes.all) {
        const [list] = operator === '$pull' ? resolveStored(node, path) : [];
        const item = list && itemOf(list.node);
        if (item) changes.add(operator, path, itemUnderEitherName(item, operand, settings));
      }
      const plan = new Planner(node, changes, settings).plan('all', encoder.now);
      const narrowed = withPreconditions(plan.find(where, true), plan.preconditions);
      return { filter: markTranslated(narrowed), update: markTranslated(changes.toUpdate()) };
    };
    return run(own, type, step, locate);
  };

  return {
    filter: (type: unknown, given: unknown) =>
      markTranslated(underEitherName(nodeOf(type), filter(type, given), settings)),
    indexes: (type) => indexesOf(call, type),
    serialize(value, options) {
      const own = call.with(options, AS_OPTION);
      const declared = declaredEntry(own, options);
      for (const each of isList(value) ? value : [value]) refuseCutLists(each);
      const fast = storeFast(own, value, options?.as);
      if (fast !== FAIL) return fast as never;
      if (declared === undefined) for (const each of [value].flat()) refuseCopy(own, each);
      const evident = modelClassOf(isList(value) ? value[0] : value);
      const type = options?.as ?? (evident && isList(value) ? [evident] : evident);
      return run(own.settings, type, (encoder) => {
        encoder.hideSecrets(declared?.secrets, value);
        return declared
          ? encoder.here(declared.node, value)
          : undeclaredWriter(own.plan).encode(value, encoder);
      });
    },
    sort: (type: unknown, sort: unknown) => query(type, (encoder) => buildSort(nodeOf(type), sort, encoder)),
    projection: (type: unknown, paths: unknown) =>
      query(type, (encoder) => buildProjection(nodeOf(type), paths, encoder)),
    path: (type: unknown, path: unknown) => target(type, path, true, (found) => found.path),
    value: (type: unknown, path: unknown, given: unknown) =>
      target(type, path, given, ({ node }, encoder) => {
        const { value } = operandOf(node, given, encoder);
        return staysValue(value, encoder) ? value : FAIL;
      }),
    update(type: unknown, given: unknown, instance: unknown, options?: { readonly guarded?: unknown }) {
      const faults = optionFaults('update', options, UPDATE_OPTIONS);
      if (faults.length > 0) throw new DefinitionError(faults);
      const keeps = options?.guarded === 'keep';
      const translated = filter(type, given);
      const own = withViewOf(call, instance);
      const { node } = own.entry(type);
      return change(own.settings, type, translated, (changes, encoder) => {
        const permit = permitFor(instance, modelOf(node), keeps ? permitOfView(settings.view) : undefined);
        const locked = permit ? lockedWithin(node, permit) : [];
        encoder.mayLack = (field) =>
          (keeps && (field.isGuarded || field.isUnseen === true)) || locked.includes(field);
        const document = encoder.here(node, instance);
        if (!isObject(document)) return;
        const [model, stored] = [documentModel(node, instance), storedFor(instance, settings, false)];
        // Another case may lock what this one leaves open, so a client's object changes only a document of its own case.
        if (endangersLocked(node, instance, { permit, property: '' }))
          changes.assume({ kind: 'read', path: '', model });
        new UpdateWriter(changes, encoder, keeps).model(model, document, stored, [], permit);
        refuseCutLists(instance, changes);
        // An upsert takes a value from its filter, which a default must not replace.
        for (const { operator, path } of changes.all) {
          const asked = getKey(translated, path);
          if (
            operator === '$setOnInsert' &&
            asked !== undefined &&
            !isContainer(asked) &&
            tagOf(asked) !== 'RegExp'
          )
            changes.add(operator, path, asked);
        }
        // An upsert must keep the instance's id.
        if ('_id' in document && !('_id' in translated)) changes.add('$setOnInsert', '_id', document._id);
      });
    },
    patch(type: unknown, given: unknown, patch: unknown) {
      const own = withViewOf(checking, patch);
      return change(own.settings, type, filter(type, given), (changes, encoder) => {
        const { node } = own.entry(type);
        encoder.runsChecks = false;
        new PatchWriter(changes, encoder).model(node, documentModel(node, undefined), patch);
      });
    },
    diff(type: unknown, given: unknown, before: unknown, after: unknown) {
      const node = nodeOf(type);
      const identities: Identities = new WeakMap();
      // Either may come from a projection, and so lack what is required.
      const [old, current] = [before, after].map((instance): unknown =>
        run(querying, type, (encoder) => {
          encoder.mayLack = () => true;
          encoder.onObject = (model, given, output) => {
            refuseUnlocked(model as Model, given, settings.view);
            identities.set(output, originOf(given).copiedFrom ?? given);
          };
          return encoder.here(node, instance);
        }),
      );
      return change(settings, type, filter(type, given), (changes, encoder) => {
        const stored = depopulated(node, storedFor(before, settings, true), settings);
        const versions = { keys: [], before: old, after: current, stored };
        new Differ(changes, encoder, identities).document(node, before, after, versions);
        refuseCutLists(before, changes);
      });
    },
    modify(type: unknown, given: unknown, modifications: unknown) {
      const write: Write = (changes, encoder) => {
        encoder.onObject = refuseUnknownKeys(encoder);
        new Modifier(nodeOf(type), changes, encoder).write(modifications);
      };
      return change(settings, type, filter(type, given), write, inCommand);
    },
    issuesOf: (type, error, options) => issuesIn(call, type, error, options),
    validator: (type) => ({ $jsonSchema: buildValidator(nodeOf(type), settings) }),
  };
}
