import type { ArgumentMetadata, ExecutionContext } from '@nestjs/common';
import {
  cached,
  DefinitionError,
  isBytes,
  isModel,
  MappingError,
  newNotes,
  processWide,
  type Call,
  type Result,
} from '../../../core/internal.js';
import { apps } from '../../config/app.js';
import { callFor, type StrictJsonPipeOptions } from '../../config/options.js';
import { exceptionFor } from '../../errors/exceptions.js';
import { asIncoming } from '../../internals/bridge-link.js';
import { transportOf } from '../../internals/metadata.js';
import { routeOf } from '../../routes/routes.js';
import { currentScope, type Deferred, type RequestScope } from '../../scope/request-scope.js';
import { Uploads } from '../forms/uploads.js';
import {
  declaredBy,
  parsedBy,
  planArgument,
  soundReadingsOf,
  type ArgumentPlan,
  type Parser,
} from '../plan/argument-plan.js';
import { argumentFor, hasConverter, type Argument } from '../plan/argument.js';
import { readingOf, readsBody, type Declared, type Place, type Reading } from '../plan/reading.js';
import { warnIfEmptied } from '../plan/unchecked-arguments.js';
import { readDeclared, readGiven, type UploadsOf } from './read-argument.js';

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
  private readonly call: Call;
  private readonly declared: WeakMap<Declared, Reading> = new WeakMap();
  private readonly parsed: WeakMap<Parser, WeakMap<Argument, Reading>> = new WeakMap();
  private readonly plans: WeakMap<Argument, ArgumentPlan> = new WeakMap();
  private readonly assumed: WeakMap<object, Map<string, Argument>> = new WeakMap();

  private readonly uploads: WeakMap<object, WeakMap<object, Uploads>> = new WeakMap();

  constructor(private readonly options: StrictJsonPipeOptions) {
    this.call = callFor(options);
  }

  async transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (isEnvelope(value)) return this.open(value, metadata);
    const scope = currentScope.getStore();
    const argument = this.argumentOf(metadata, scope);
    if ((isBytes(value) && takesBytes(argument)) || made.has(value)) return value;
    const { reading } = cached(this.plans, argument, () => this.treat(argument));
    if (reading === undefined) return this.passOn(value, metadata);
    if (reading.isParsed) return value;
    const outcome = readGiven(reading, value, scope?.context, this.uploadsOf);
    const result = 'ok' in outcome ? outcome : await outcome;
    // What we cannot read is left to the argument's own pipes. For a model that is only a single value, such as its id.
    const isSingle = reading.isScalar ?? (value !== undefined && typeof value !== 'object');
    if (!result.ok && scope && isSingle && argument.hasLastCheck && hasConverter(argument)) {
      (scope.deferred ??= new Map<Argument, Deferred>()).set(argument, {
        check: async (converted) =>
          isModel(reading.type) && converted instanceof reading.type
            ? converted
            : this.finish(await readGiven(reading, converted, scope.context, this.uploadsOf), reading),
        refuse: () => currentScope.run(scope, () => this.finish(result, reading)),
      });
      return value;
    }
    // A string is only checked, so the fallback may still trim it or the like.
    return result.ok && reading.isScalar && reading.type === String
      ? this.passOn(result.value, metadata)
      : this.finish(result, reading);
  }

  /** The work of a `ParseAsPipe`. */
  async parse(parser: Parser, value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    // A global pipe that cannot see this one has read the argument by its declared class.
    if (made.has(value) && parser.type === metadata.metatype) return value;
    const scope = currentScope.getStore();
    const argument = this.argumentOf(metadata, scope);
    const reading = cached(
      cached(this.parsed, parser, () => new WeakMap()),
      argument,
      () => readingOf(parsedBy(parser, argument), this.call, this.options),
    );
    return this.finish(await readGiven(reading, value, scope?.context, this.uploadsOf), reading);
  }

  private readonly uploadsOf: UploadsOf = (context) => {
    const [owner, handler] = [context.getClass(), context.getHandler()];
    return cached(
      cached(this.uploads, owner, () => new WeakMap()),
      handler,
      () => new Uploads(soundReadingsOf(routeOf(owner, handler), this.call, this.options).filter(readsBody)),
    );
  };

  private async open(
    { [ENVELOPE]: declared, context }: Envelope,
    { metatype }: ArgumentMetadata,
  ): Promise<unknown> {
    const reading = cached(this.declared, declared, () =>
      readingOf(
        declaredBy(declared, { metatype, transport: transportOf(context.getHandler()) }),
        this.call,
        this.options,
      ),
    );
    return this.finish(await readDeclared(reading, context, this.uploadsOf), reading);
  }

  /**
   * Under the module, a call comes with no visit in two cases. Its route has nothing special, so Nest's word is all
   * there is to know. Or it is of a GraphQL field, which has no interceptors; in such an app every route has a visit.
   */
  private argumentOf(metadata: ArgumentMetadata, scope: RequestScope | undefined): Argument {
    const known = scope && argumentFor(scope.plan.arguments, metadata);
    if (known) return known;
    const { type: source, metatype, data, schema } = metadata as ArgumentMetadata & { schema?: object };
    const key = typeof data === 'string' ? data : undefined;
    const app = scope ? undefined : apps.get(this.options);
    const isSeen = app !== undefined;
    return cached(
      cached(this.assumed, schema ?? (isReference(metatype) ? metatype : NO_TYPE), () => new Map()),
      `${isSeen ? '' : '?'}${source}${key === undefined ? '' : ` ${key}`}`,
      () => ({
        ...{ source, key, metatype, schema, isSeen, pipes: [], controllerPipes: [] },
        transport: app?.hasResolvers ? 'graphql' : 'http',
      }),
    );
  }

  private treat(argument: Argument): ArgumentPlan {
    const plan = planArgument(argument, this.call, this.options);
    // The module has said all this at start-up.
    if (plan.unchecked === undefined || apps.has(this.options)) return plan;
    if (this.options.sealed)
      throw new DefinitionError(`In this route, ${plan.unchecked}${argument.isSeen ? '' : ` ${UNSEEN}`}`);
    warnIfEmptied(argument.metatype);
    return plan;
  }

  private finish(result: Result<unknown>, { place }: Reading): unknown {
    if (!result.ok) return this.fail(result.issues, SUBJECTS[place]);
    if (typeof result.value === 'object' && result.value !== null) made.set(result.value, true);
    return result.value;
  }

  private async fail(issues: MappingError['issues'], subject: string): Promise<never> {
    throw await exceptionFor(issues, subject, this.options);
  }

  private async passOn(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const { fallback } = this.options;
    if (fallback === undefined || fallback === 'pass') return value;
    try {
      return await asIncoming(() => fallback.transform(value, metadata));
    } catch (error) {
      // The class-transformer bridge throws this for one of our models inside an old DTO.
      if (!(error instanceof MappingError)) throw error;
      return this.fail(error.issues, metadata.type);
    }
  }
}

let standard: ArgumentReader | undefined;

/** The app's reader for each `ParseAsPipe` on the resolver of a GraphQL field, which is called with no visit. */
export const fieldResolverReaders: WeakMap<object, ArgumentReader> = new WeakMap();

/** The reader of the app that is being called, and else one with the default options. */
export function currentReader(pipe: object): ArgumentReader {
  return (
    currentScope.getStore()?.reader ?? fieldResolverReaders.get(pipe) ?? (standard ??= new ArgumentReader({}))
  );
}
