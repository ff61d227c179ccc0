import { instanceToPlain, TransformationType } from 'class-transformer';
import { TransformOperationExecutor } from 'class-transformer/cjs/TransformOperationExecutor.js';
import {
  Call,
  decodePlainly,
  decorate,
  DEFAULTS,
  DefinitionError,
  isList,
  isModel,
  isPlainObject,
  link,
  modelClassOf,
  processWide,
  requireSync,
  resultOf,
  serialize,
  settle,
  valueOrThrow,
  type MapperOptions,
  type Path,
} from '../core/internal.js';
import { keysOf, register, withoutReadOnly } from './borrow/borrowed-classes.js';
import { isBorrowedClass } from './borrow/borrowed-records.js';
import { fieldRuns } from './borrow/run-transforms.js';
import { masked } from './borrow/sent-instances.js';
import { validationErrorsOf } from './borrow/validation-errors.js';
import { wrongShapeIn } from './wrong-shape.js';

const state = processWide('class-transformer.1', () => ({
  call: new Call(DEFAULTS),
  patched: new WeakSet<object>(),
}));

/** The value that each run of class-transformer started from. It keeps no path, so one is searched for on failure. */
const roots = new WeakMap<object, unknown>();

function pathTo(wanted: unknown, within: unknown, seen: Set<unknown> = new Set()): Path | undefined {
  if (within === wanted) return [];
  if ((!isList(within) && !isPlainObject(within)) || seen.has(within)) return undefined;
  seen.add(within);
  for (const [key, value] of isList(within) ? within.entries() : Object.entries(within)) {
    const rest = pathTo(wanted, value, seen);
    if (rest) return [key, ...rest];
  }
  return undefined;
}

/** @param place - Finds the value's path, which only a failure needs. */
function read(type: unknown, value: unknown, place: () => Path): unknown {
  const entry = state.call.entry(type);
  requireSync(entry, 'it as a field of a strict-mapper model, not of a class-transformer class');
  const attempt = (prefix: Path): ReturnType<typeof resultOf> =>
    resultOf(decodePlainly(entry, value, state.call.settings, { prefix }));
  const result = attempt([]);
  return valueOrThrow(result.ok ? result : attempt(place()));
}

/**
 * The options by which class-transformer reads and writes strict-mapper's models from now on, such as the app's `naming`.
 * Its `groups` are taken as views.
 */
export function configureBridge(options: MapperOptions): void {
  state.call = new Call(settle(DEFAULTS, options));
}

/** class-transformer has no hook for a whole class, so its one recursive method is wrapped. Other classes pass straight through. */
export function installBridge(): void {
  const executor = TransformOperationExecutor.prototype;
  if (state.patched.has(executor)) return;
  state.patched.add(executor);
  link.isInstalled = true;
  link.validationErrorsOf = validationErrorsOf;
  const { transform, getKeys } = executor;
  executor.getKeys = function (target, object, isMap) {
    const keys = getKeys.call(this, target, object, isMap);
    return isMap ? keys : keysOf(keys, target, object, this);
  };
  executor.transform = function (source, value, targetType, ...rest) {
    const run = fieldRuns.get(this);
    const own = run?.takeOver(value, targetType);
    if (own) return own.value;
    if (!roots.has(this)) roots.set(this, value);
    const valueClass = modelClassOf(value);
    register(valueClass);
    register(targetType);
    const isInstance = valueClass !== undefined;
    const place = (): Path => pathTo(value, roots.get(this)) ?? [];
    const isReading = this.transformationType === TransformationType.PLAIN_TO_CLASS;
    if (run && !isReading && targetType === run.holder)
      return transform.call(this, source, value, targetType, ...rest);
    if (this.transformationType === TransformationType.CLASS_TO_PLAIN && isInstance) {
      const { groups } = this.options;
      const call = (): Call => (groups ? state.call.with({ view: groups }) : state.call);
      if (isBorrowedClass(valueClass)) {
        // Another class does not know which models this one's rows stand for.
        const isOwn = !targetType || targetType === valueClass;
        return transform.call(
          this,
          source,
          isOwn ? value : masked(value as object, call()),
          targetType,
          ...rest,
        );
      }
      // ValidationPipe writes back what it has read, unless told to transform. The handler must get the hidden fields too.
      return link.isIncoming() ? value : serialize(call(), value, undefined);
    }
    const [, isMap] = rest;
    const isOne = value !== undefined && value !== null && !isList(value) && !isMap;
    if (isReading && isOne && isBorrowedClass(targetType)) {
      const given = run || link.isIncoming() ? withoutReadOnly(targetType, value) : value;
      return transform.call(this, source, given, targetType, ...rest);
    }
    if (isReading && isOne && isModel(targetType)) return isInstance ? value : read(targetType, value, place);
    if (isReading && typeof targetType === 'function' && isPlainObject(value) && link.isIncoming()) {
      const wrong = wrongShapeIn(targetType, value);
      if (wrong) read(wrong.type, value[wrong.key], () => [...place(), wrong.key]);
    }
    return transform.call(this, source, value, targetType, ...rest);
  };

  // A front end's bundler always takes another copy, and its models need only the decorators.
  if (!('process' in globalThis)) return;
  class Probe {
    readonly undeclared: boolean = true;
  }
  decorate(Probe, {});
  if ('undeclared' in instanceToPlain(new Probe())) {
    throw new DefinitionError(
      "The bridge patched another copy of class-transformer than the one in use. Have the bundler leave 'class-transformer' external.",
    );
  }
}
