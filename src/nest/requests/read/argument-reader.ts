import { AsyncLocalStorage } from 'node:async_hooks';
import type { ArgumentMetadata, ExecutionContext } from '@nestjs/common';
import {
  cached,
  DefinitionError,
  isBytes,
  isModel,
  link as bridgeLink,
  listedClassOf,
  MappingError,
  newNotes,
  processWide,
  refusal,
  resultOf,
  type AnyQuery,
  type Result,
} from '../../../core/internal.js';
import { apps } from '../../config/app.js';
import type { StrictJsonModuleOptions } from '../../config/options.js';
import { readsOnlyModels } from '../../config/replaced-pipe.js';
import { exceptionFor, kindOfCall } from '../../errors/exceptions.js';
import { currentRun, type Deferred, type RequestScope } from '../../scope/request-scope.js';
import { inViews } from '../../scope/views.js';
import { parsedBy, type Parser } from '../plan/argument-plan.js';
import { hasConverter, type Argument } from '../plan/argument.js';
import { asAnswered, refusedFields } from '../plan/list-routes.js';
import { readingOf, type Declared, type Place, type Reading } from '../plan/reading.js';
import { plannerOf, type Planner } from '../plan/route-plan.js';
import { warnIfEmptied } from '../plan/unchecked-arguments.js';
import { claimArgument } from './claim-argument.js';
import { readLikeReplaced } from './like-replaced.js';
import { readDeclared, readGiven } from './read-argument.js';

/** What our parameter decorators give in place of a value, so that the first `StrictJsonPipe` to see it reads it by its own options. */
export const ENVELOPE: unique symbol = Symbol.for('strict-mapper.envelope');

/** An argument that is yet to be read: what its decorator declared, and the call to read it from. */
export interface Envelope {
  readonly [ENVELOPE]: Declared;
  readonly context: ExecutionContext;
}

/** Whether the value is an envelope, which may come from another copy of the library. */
export function isEnvelope(value: unknown): value is Envelope {
  return typeof value === 'object' && value !== null && ENVELOPE in value;
}

/** Values that a pipe has made. `instanceof` would not do: another pipe may have made an instance without checking it. */
const made = processWide('nest.made.2', () => newNotes<true>());

/** Tells the class-transformer bridge that what the fallback maps is on its way to a handler. */
const incoming = processWide('nest.incoming.1', () => new AsyncLocalStorage<true>());
bridgeLink.isIncoming = () => incoming.getStore() === true;

const SUBJECTS: Readonly<Record<Place, string>> = {
  ...{ body: 'body', form: 'body', query: 'query', param: 'route' },
  ...{ header: 'request', cookie: 'request', custom: 'value' },
};
const NO_TYPE = {};
/** swc emits whatever value has the type's name, which may be a constant. */
const isReference = (value: unknown): value is object => Object(value) === value;
const UNSEEN =
  'A sealed pipe sees the route and its own pipes only under StrictJsonModule or StrictJsonInterceptor.';

/** Bytes are what `@RawBody()` and raw parsers give. For a model, or from a socket's client, they are a value like any other. */
function takesBytes({ key, metatype, schema, transport }: Argument): boolean {
  return key === undefined && !isModel(metatype) && !schema && transport !== 'ws';
}

/** Reads the arguments of handlers, under one set of options. */
export class ArgumentReader {
  private readonly planner: Planner;
  private readonly assumed: WeakMap<object, Map<string, Argument>> = new WeakMap();
  /** Nest may run several `ParseAsPipe`s on one argument, and the plan reads it by the first. */
  private readonly parsed: WeakMap<Parser, WeakMap<Argument, Reading>> = new WeakMap();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.planner = plannerOf(options);
  }

  /** Whether to read the messages that no global pipe reaches. A replaced one did not, so only sealing starts that. */
  get readsBeyondGlobals(): boolean {
    return this.options.sealed === true || !readsOnlyModels(this.options);
  }

  /** The work of a `StrictJsonPipe`, or of another pipe that stands for one. */
  async transform(pipe: object, value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (isEnvelope(value)) return this.open(value, metadata);
    const { scope, argument = this.assume(metadata) } = claimArgument(pipe, metadata);
    if ((isBytes(value) && takesBytes(argument)) || made.has(value)) return value;
    const planned = this.readingOf(argument);
    if (planned === undefined) return this.passOn(value, metadata, scope);
    if (planned.isParsed) return value;
    const reading = this.inViews(planned, scope?.context, scope);
    const read = (given: unknown): ReturnType<typeof readGiven> =>
      readGiven(reading, given, scope?.context, this.planner);
    const isReplacing = this.options.replaces && isModel(reading.type) && !reading.isOptional;
    const outcome = isReplacing ? readLikeReplaced(value, reading, this.options, read) : read(value);
    const result = 'ok' in outcome ? outcome : await outcome;
    // What we cannot read is left to the argument's own pipes. For a model that is only a single value, such as its id.
    const isSingle = reading.isScalar ?? (value !== undefined && typeof value !== 'object');
    if (!result.ok && scope && isSingle && argument.hasLastCheck && hasConverter(argument)) {
      (scope.deferred ??= new Map<Argument, Deferred>()).set(argument, {
        check: async (converted) =>
          isModel(reading.type) && converted instanceof reading.type
            ? converted
            : this.finish(await readGiven(reading, converted, scope.context, this.planner), reading, scope),
        refuse: () => this.finish(result, reading, scope),
      });
      return value;
    }
    // A string is only checked, so the fallback may still trim it or the like.
    return result.ok && reading.isScalar && reading.type === String
      ? this.passOn(result.value, metadata, scope)
      : this.finish(result, reading, scope);
  }

  /** The work of a `ParseAsPipe`. */
  async parse(parser: Parser, value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    // A global pipe that cannot see this one has read the argument by its declared class.
    if (made.has(value) && parser.type === metadata.metatype) return value;
    const { scope, argument = this.assume(metadata) } = claimArgument(parser, metadata);
    const readings = cached(this.parsed, parser, () => new WeakMap());
    const planned = cached(readings, argument, () =>
      readingOf(parsedBy(parser, argument), this.planner.call, this.options),
    );
    const reading = this.inViews(planned, scope?.context, scope);
    return this.finish(await readGiven(reading, value, scope?.context, this.planner), reading, scope);
  }

  private async open(
    { [ENVELOPE]: declared, context }: Envelope,
    metadata: ArgumentMetadata,
  ): Promise<unknown> {
    const planned = this.planner.planFor(context).arguments.find((each) => each.declared === declared);
    // A declared argument always has a reading, or else a fault that is thrown.
    const reading = this.readingOf(planned ?? this.assume(metadata, declared)) as Reading;
    const scope = currentRun()?.scope;
    const result = await readDeclared(this.inViews(reading, context, scope), context, this.planner);
    return this.finish(result, reading, scope);
  }

  /** The reading, in the views of this request. The app's function is asked only for a list, or a type that has a `@WritableBy`. */
  private inViews(
    reading: Reading,
    context: ExecutionContext | undefined,
    scope: RequestScope | undefined,
  ): Reading {
    const { writers, isList, options } = reading;
    if (writers.length === 0 && !isList) return reading;
    const usual = (scope?.reader ?? this).options.view;
    const call = writers.length === 0 ? reading.call : inViews(reading.call, options?.view ?? usual, context);
    if (!isList) return { ...reading, call };
    // A pipe alone does not know its route, whose `@Returns` may show less than the app's view does.
    const route = context && this.planner.planFor(context);
    const choice = route?.returns[0]?.view ?? (scope && usual);
    const shown = inViews(reading.call, choice, context).settings.view;
    return { ...reading, call: asAnswered(reading, route, shown, call.settings.view) };
  }

  /**
   * An argument of which only Nest's metadata is known. Under the module, a call with no scope is that of a GraphQL
   * field, which has no interceptors.
   */
  private assume(metadata: ArgumentMetadata, declared?: Declared): Argument {
    const { type: source, metatype, data, schema } = metadata as ArgumentMetadata & { schema?: object };
    const key = typeof data === 'string' ? data : undefined;
    const app = currentRun() ? undefined : apps.get(this.options);
    const isSeen = app !== undefined;
    const owner = declared ?? schema ?? (isReference(metatype) ? metatype : NO_TYPE);
    const ofOwner = cached(this.assumed, owner, () => new Map());
    return cached(ofOwner, `${isSeen ? '' : '?'}${source}${key === undefined ? '' : ` ${key}`}`, () => ({
      ...{ source, key, metatype, schema, declared, isSeen, pipes: [], controllerPipes: [] },
      transport: app?.hasResolvers && !declared ? 'graphql' : 'http',
    }));
  }

  private readingOf(argument: Argument): Reading | undefined {
    const { reading, unchecked } = this.planner.planOfArgument(argument);
    // The module has said all this at start-up.
    if (unchecked === undefined || apps.has(this.options)) return reading;
    if (this.options.sealed)
      throw new DefinitionError(`In this route, ${unchecked}${argument.isSeen ? '' : ` ${UNSEEN}`}`);
    warnIfEmptied(argument.metatype);
    return reading;
  }

  private finish(result: Result<unknown>, reading: Reading, scope: RequestScope | undefined): unknown {
    if (!result.ok) return this.fail(result.issues, SUBJECTS[reading.place], scope);
    if (reading.isList && scope) {
      const faults = refusedFields(result.value, scope.plan);
      if (faults.length > 0)
        return this.finish(resultOf(refusal(faults, reading.call.settings, undefined)), reading, scope);
      if (listedClassOf(result.value)) scope.listQuery = result.value as AnyQuery;
    }
    if (typeof result.value === 'object' && result.value !== null) made.set(result.value, true);
    return result.value;
  }

  private async fail(
    issues: MappingError['issues'],
    subject: string,
    scope: RequestScope | undefined = currentRun()?.scope,
  ): Promise<never> {
    const kindWithoutScope = apps.get(this.options)?.hasResolvers ? 'graphql' : 'http';
    throw await exceptionFor(issues, subject, this.options, scope ? kindOfCall(scope) : kindWithoutScope);
  }

  private async passOn(
    value: unknown,
    metadata: ArgumentMetadata,
    scope: RequestScope | undefined,
  ): Promise<unknown> {
    const { fallback } = this.options;
    if (fallback === undefined || fallback === 'pass') return value;
    const run = (): unknown => fallback.transform(value, metadata);
    try {
      return await (bridgeLink.isInstalled ? incoming.run(true, run) : run());
    } catch (error) {
      // The class-transformer bridge throws this for one of our models inside an old DTO.
      if (!(error instanceof MappingError)) throw error;
      return this.fail(error.issues, metadata.type, scope);
    }
  }
}

let standard: ArgumentReader | undefined;

/** The app's reader for each `ParseAsPipe` on the resolver of a GraphQL field, which is called with no scope. */
export const fieldResolverReaders: WeakMap<object, ArgumentReader> = new WeakMap();

/** The reader of the app that is being called, and else one with the default options. */
export function currentReader(pipe: object): ArgumentReader {
  return (
    currentRun()?.scope.reader ?? fieldResolverReaders.get(pipe) ?? (standard ??= new ArgumentReader({}))
  );
}
