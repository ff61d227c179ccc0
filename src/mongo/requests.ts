import { DefinitionError, InputError } from '../core/issues/errors.js';
import { sentenceOf } from '../core/issues/format-path.js';
import type { Path } from '../core/issues/issue.js';
import { valueOrThrow } from '../core/issues/result.js';
import type { Call } from '../core/mapper/call.js';
import { resultOf } from '../core/mapper/deserialize.js';
import type { Mapper } from '../core/mapper/mapper.js';
import { declaredEntry } from '../core/mapper/write.js';
import { undeclaredWriter } from '../core/mapper/writers.js';
import { oneOf, optionFaults, type OptionTests } from '../core/options/option-faults.js';
import type { Settings } from '../core/options/settings.js';
import { modelClassOf } from '../core/resolve/read-metadata.js';
import type { TypeNode } from '../core/types/node.js';
import { forebears, inStoredForm, origins } from '../core/values/bson.js';
import { isList, isObject, type Dictionary } from '../core/values/shapes.js';
import { FAIL } from '../core/walk/fail.js';
import { issuesOf } from '../core/walk/issues-of.js';
import { Walk } from '../core/walk/walk.js';
import { duplicatesIn } from './errors/duplicate-keys.js';
import { refusalsIn } from './errors/mongoose-errors.js';
import { buildFilter } from './filters/filter.js';
import { operandOf, staysValue } from './filters/operators.js';
import type { MongoMapper } from './mapper-types.js';
import { apiCall, apiPath, causesOf, isClientFault, propertyPath } from './paths/api-names.js';
import { QueryEncoder } from './paths/query-encoder.js';
import { buildProjection, buildSort } from './paths/selection.js';
import { eachTarget, requireOwnKey, type Target } from './paths/stored-path.js';
import { buildIndexes, type MongoIndex } from './schema/indexes.js';
import { buildValidator } from './schema/validator.js';
import { refuseCopy, storeFast } from './storing.js';
import { Changes } from './updates/changes.js';
import { Differ, UNKNOWN } from './updates/diff.js';
import type { Identities } from './updates/match-items.js';
import { Modifier, refuseUnknownKeys } from './updates/modify.js';
import { depopulated, refuseCutLists } from './updates/origins.js';
import { PatchWriter } from './updates/patch-writer.js';
import { documentModel, UpdateWriter } from './updates/update.js';

type Helpers = Omit<MongoMapper, Exclude<keyof Mapper, 'serialize'>>;

const AS_OPTION = ['as'];
const UPDATE_OPTIONS: OptionTests = { guarded: oneOf('keep') };

function marked(made: Dictionary): Dictionary {
  inStoredForm.add(made);
  return made;
}

/** What was read for an instance, if this mapper read it. */
function storedFor(instance: unknown, { bson }: Settings, mustBeExact: boolean): unknown {
  const origin = isObject(instance) ? origins.get(instance) : undefined;
  return origin && (origin.isExact || !mustBeExact) ? bson?.unwrap(origin.document) : UNKNOWN;
}

/** The functions of a Mongo mapper that build what is sent to the server. */
export function helpersOf(call: Call): Helpers {
  const { settings } = call;
  const checking = call.with({ constraints: true });
  // What a query compares with is not stored, so it is held to its type and to no rule.
  const querying = { ...settings, storage: false };
  const nodeOf = (type: unknown): TypeNode => call.entry(type).node;
  const apiPathOf = (type: unknown, api: Call, stored: Path): Path =>
    apiPath(api.entry(type).node, propertyPath(nodeOf(type), stored));

  /** @param type - The type whose stored paths the findings have. Without one, they have the paths that the caller gave. */
  const run = (own: Settings, type: unknown, step: (encoder: QueryEncoder) => unknown): never => {
    const walk = new QueryEncoder(own);
    const value = walk.run(() => step(walk));
    if (walk.findings.length === 0 || !walk.findings.every(isClientFault))
      return valueOrThrow(resultOf({ walk, value })) as never;
    walk.findings = walk.findings.flatMap(causesOf);
    if (type !== undefined)
      walk.findings = walk.findings.map((finding) => ({
        ...finding,
        path: apiPathOf(type, apiCall(), finding.path),
      }));
    throw new InputError(issuesOf(walk));
  };
  const query = (step: (encoder: QueryEncoder) => unknown): never => run(querying, undefined, step);
  const filter = (type: unknown, given: unknown): Dictionary =>
    marked(query((encoder) => buildFilter(nodeOf(type), given, encoder)));
  const target = (
    type: unknown,
    path: unknown,
    value: unknown,
    step: (target: Target, encoder: QueryEncoder) => unknown,
  ): never =>
    query((encoder) => {
      if (typeof path !== 'string') return encoder.wrongType('string', path);
      let result: unknown = FAIL;
      eachTarget(
        nodeOf(type),
        { [path]: value },
        encoder,
        (found) => {
          requireOwnKey(nodeOf(type), path, found.stops.slice(-1));
          result = step(found, encoder);
        },
        true,
      );
      return result;
    });
  const change = (
    own: Settings,
    type: unknown,
    translated: Dictionary,
    step: (changes: Changes, encoder: QueryEncoder) => void,
  ): never =>
    run(own, type, (encoder) => {
      const changes = new Changes();
      step(changes, encoder);
      const { filter: guarded, update } = changes.finish(translated);
      return { filter: marked(guarded), update: marked(update) };
    });
  const indexes = (type: unknown): MongoIndex[] => {
    const walk = new QueryEncoder(querying);
    const result = resultOf({ walk, value: walk.run(() => buildIndexes(nodeOf(type), walk)) });
    if (!result.ok)
      throw new DefinitionError(result.issues.map((issue) => `An @Index is wrong: ${sentenceOf(issue)}`));
    return result.value as MongoIndex[];
  };

  return {
    filter,
    indexes,
    serialize(value, options) {
      const own = call.with(options, AS_OPTION);
      const declared = declaredEntry(own, options);
      const fast = storeFast(own, value, options?.as);
      if (fast !== FAIL) return fast as never;
      if (declared === undefined) for (const each of [value].flat()) refuseCopy(own, each);
      const evident = modelClassOf(isList(value) ? value[0] : value);
      const type = options?.as ?? (evident && isList(value) ? [evident] : evident);
      return run(own.settings, type, (encoder) => {
        encoder.guard(declared?.secrets, value);
        return declared
          ? encoder.here(declared.node, value)
          : undeclaredWriter(own.plan).encode(value, encoder);
      });
    },
    sort: (type: unknown, sort: unknown) => query((encoder) => buildSort(nodeOf(type), sort, encoder)),
    projection: (type: unknown, paths: unknown) =>
      query((encoder) => buildProjection(nodeOf(type), paths, encoder)),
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
      return change(settings, type, translated, (changes, encoder) => {
        encoder.mayLack = ({ isGuarded, isUnseen = false }) => keeps && (isGuarded || isUnseen);
        const document = encoder.here(nodeOf(type), instance);
        if (!isObject(document)) return;
        new UpdateWriter(changes, encoder, keeps).model(
          documentModel(nodeOf(type), instance),
          document,
          storedFor(instance, settings, false),
          [],
        );
        refuseCutLists(instance, changes);
        // An upsert must keep the instance's id.
        if ('_id' in document && !('_id' in translated)) changes.add('$setOnInsert', '_id', document._id);
      });
    },
    patch: (type: unknown, given: unknown, patch: unknown) =>
      change(checking.settings, type, filter(type, given), (changes, encoder) => {
        const { node } = checking.entry(type);
        encoder.runsChecks = false;
        new PatchWriter(changes, encoder).model(node, documentModel(node, undefined), patch);
      }),
    diff(type: unknown, given: unknown, before: unknown, after: unknown) {
      const node = nodeOf(type);
      const identities: Identities = new WeakMap();
      // Either may come from a projection, and so lack what is required.
      const [old, current] = [before, after].map((instance): unknown =>
        run(querying, type, (encoder) => {
          encoder.mayLack = () => true;
          encoder.onObject = (_, given, output) => identities.set(output, forebears.get(given) ?? given);
          return encoder.here(node, instance);
        }),
      );
      return change(settings, type, filter(type, given), (changes, encoder) => {
        const place = {
          keys: [],
          before: old,
          after: current,
          stored: depopulated(node, storedFor(before, settings, true), settings),
        };
        new Differ(changes, encoder, identities).document(node, before, after, place);
        refuseCutLists(before, changes);
      });
    },
    modify: (type: unknown, given: unknown, modifications: unknown) =>
      change(settings, undefined, filter(type, given), (changes, encoder) => {
        encoder.onObject = refuseUnknownKeys(encoder);
        new Modifier(nodeOf(type), changes, encoder).write(modifications);
      }),
    issuesOf(type, error, options) {
      const api = apiCall(options);
      const toApi = (stored: Path): Path => apiPathOf(type, api, stored);
      const findings = duplicatesIn(error, () => indexes(type), toApi) ?? refusalsIn(error, toApi);
      return findings && issuesOf(Object.assign(new Walk(api.settings), { findings }));
    },
    validator: (type) => ({ $jsonSchema: buildValidator(nodeOf(type), settings) }),
  };
}
