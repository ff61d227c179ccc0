import { isDeepStrictEqual } from 'node:util';
import { InternalServerErrorException, Logger, type ExecutionContext } from '@nestjs/common';
import {
  classOf,
  coreOf,
  InputError,
  isList,
  isObject,
  isPageNode,
  isPlainObject,
  isThenable,
  MappingError,
  messageOf,
  modelClassOf,
  responseSources,
  serializeMaybeAsync,
  serializeWhatIsThere,
  withChosenFields,
  type Call,
} from '../../core/internal.js';
import { personalBodies } from '../caching/crossings.js';
import { hasParts, mayDependOnView } from '../caching/personal-fields.js';
import { apps, type App } from '../config/app.js';
import { callFor, type StrictJsonModuleOptions } from '../config/options.js';
import { answerTo } from '../errors/answers.js';
import { addPropertyKeys } from '../models/property-keys.js';
import { isItemStream, isRawBody } from '../models/raw-bodies.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import type { Returned } from '../routes/routes.js';
import { inContext, requestOf, withLazyRequest } from '../scope/request-context.js';
import type { RequestScope } from '../scope/request-scope.js';
import { inViews } from '../scope/views.js';
import { after, replaceModels } from './replace-models.js';
import { mapStream } from './streams.js';

const logger = new Logger('StrictJson');

const NO_BODY = [204, 205, 301, 302, 303, 304, 307, 308];
const EVENT_KEYS = ['data', 'type', 'id', 'retry', 'comment'];

/** A server-sent event with nothing in it, which keeps a connection open. */
function isPing(event: unknown): boolean {
  if (event === '') return true;
  if (!isPlainObject(event) || !Object.keys(event).every((key) => EVENT_KEYS.includes(key))) return false;
  const { data = null } = event;
  return data === null || data === '' || (isPlainObject(data) && Object.keys(data).length === 0);
}

const NOTHING_HINT = '\nIf nothing was found, throw NotFoundException, or declare t.nullable(type).';

/** Whether the handler gave null or undefined where its type takes neither. */
function isAboutNothing({ issues: [first] }: MappingError): boolean {
  return (
    first?.path.length === 0 &&
    (first.code === 'missing' || (first.code === 'invalid_type' && first.params.received === 'null'))
  );
}

/** The status that an HTTP response has so far. Express's response and Fastify's reply both tell it. */
function statusSoFar(context: ExecutionContext): number | undefined {
  return context.getType() === 'http'
    ? context.getArgByIndex<{ statusCode?: number } | undefined>(1)?.statusCode
    : undefined;
}

/** The route's `@Returns` for the status that the response has so far, or else its usual one. */
function returnedFor(context: ExecutionContext, { returns }: RoutePlan): Returned | undefined {
  return (returns.length > 1 && returns.find(({ status }) => status === statusSoFar(context))) || returns[0];
}

/** Lets a `standardSchema` for output, which runs later, start again from the handler's own value. */
function noteWritten(written: unknown, value: unknown): unknown {
  if (isList(written) && isList(value)) written.forEach((item, index) => noteWritten(item, value[index]));
  else if (isObject(written)) responseSources.set(written, value);
  return written;
}

/** Writes what handlers return and throw, under one set of options. */
export class Responder {
  readonly isSealed: boolean;
  readonly call: Call;
  private readonly app: App | undefined;
  private readonly warned: WeakSet<RoutePlan> = new WeakSet();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
    this.app = apps.get(options);
    this.isSealed = options.sealed === true;
  }

  /** Whether the route's results are written before any interceptor of the app's sees them. */
  writesNextToHandler({ plan }: RequestScope): boolean {
    return this.isSealed || plan.returns.length > 0;
  }

  /** The views that the app's function picks for this call. Undefined where they are the same for every call. */
  pickViews(context: ExecutionContext, plan: RoutePlan): readonly string[] | undefined {
    const choice = returnedFor(context, plan)?.view ?? this.options.view;
    return typeof choice === 'function' ? inViews(this.call, choice, context).settings.view : undefined;
  }

  /** Writes the models in the value. Gives a promise only if the value holds one. */
  respond(value: unknown, scope: RequestScope): unknown {
    // GraphQL picks the fields of an instance itself, by its own schema of what may be seen.
    if (scope.context.getType<string>() === 'graphql') return value;
    if (value !== scope.result && hasParts(scope.result)) this.warnOfChange(scope.plan);
    const written = this.write(value, scope, undefined);
    if (scope.watch === undefined || this.writesNextToHandler(scope)) return written;
    // The models in it have been written for this call, even if they came from a cache.
    return after(written, (answer) => {
      if (answer !== value || value === scope.result) scope.watch?.noteOwn(answer);
      return answer;
    });
  }

  /** As `respond`, but projects the value onto the route's `@Returns`, if it has one. */
  project(value: unknown, scope: RequestScope): unknown {
    const returned = returnedFor(scope.context, scope.plan);
    if (returned === undefined) return this.respond(value, scope);
    const isEmpty = scope.plan.isEventStream
      ? isPing(value)
      : (value === undefined || value === null) && NO_BODY.includes(statusSoFar(scope.context) ?? 0);
    return isEmpty ? value : this.write(value, scope, returned);
  }

  /**
   * Throws what the exception filters are to see of an error. Its models are written with no view, since the function
   * that picks one may need the very user who is being refused.
   */
  async fail(error: unknown, scope: RequestScope): Promise<never> {
    let reader: ExecutionContext | undefined;
    const call = (): Call => withLazyRequest(this.call, () => requestOf((reader = scope.context)));
    // A model in an exception may be the very request that is refused, which has no id yet.
    const writeAttached = (instance: object): unknown => {
      try {
        return this.serialize(instance, scope, call(), classOf(instance));
      } catch {
        return serializeWhatIsThere(call(), instance);
      }
    };
    throw await answerTo(error, scope, this.options, async (body) => {
      const written = await this.orServerError(scope, () =>
        this.writeModels(body, scope, call, false, writeAttached),
      );
      if (reader && hasParts(written)) personalBodies.set(written, reader);
      return written;
    });
  }

  private callIn({ context, plan, watch }: RequestScope): Call {
    const views = this.pickViews(context, plan);
    const { view = this.options.view, representation } = returnedFor(context, plan) ?? {};
    const call = inViews(this.call.with({ representation }), views ?? view, context);
    if (watch === undefined) return inContext(call, context);
    watch.views = views;
    return withLazyRequest(call, () => {
      watch.readsRequest = true;
      return requestOf(context);
    });
  }

  private write(value: unknown, scope: RequestScope, returned: Returned | undefined): unknown {
    const { context, plan } = scope;
    const isHttp = context.getType() === 'http';
    if (plan.bypass !== undefined || (isHttp && value === context.getArgByIndex(1))) return value;
    const isStream = isHttp && isItemStream(value) && !modelClassOf(value);
    if (!isStream && isRawBody(value)) return value;
    // The view is picked only once a model is met.
    let picked: Call | undefined;
    const call = (): Call => (picked ??= this.callIn(scope));
    const writeAs = (each: unknown, type: Returned | undefined, isWhole: boolean): unknown =>
      this.orServerError(scope, () =>
        type
          ? this.writeDeclared(each, scope, call(), type.type)
          : this.writeModels(each, scope, call, isWhole),
      );
    if (!isStream) return writeAs(value, returned, isHttp && !plan.isEventStream);
    const item = returned && isList(returned.type) ? { ...returned, type: returned.type[0] } : returned;
    // Text in a stream of models is a piece of the body, as in a CSV export.
    const writeItem = (each: unknown): unknown =>
      typeof each === 'string' && item?.type !== String ? each : writeAs(each, item, false);
    return mapStream(value, { write: writeItem, fail: (error) => this.fail(error, scope) }, () =>
      writeAs(value, returned, false),
    );
  }

  private writeDeclared(value: unknown, scope: RequestScope, call: Call, type: unknown): unknown {
    const { context, plan } = scope;
    const isEvent =
      isObject(value) &&
      'data' in value &&
      (plan.isEventStream || (context.getType() === 'ws' && 'event' in value));
    if (!isEvent) return this.serialize(value, scope, call, type);
    return after(this.serialize(value.data, scope, call, type), (data) => ({ ...value, data }));
  }

  /** @param isWhole - It is the whole body of an HTTP response. */
  private writeModels(
    value: unknown,
    scope: RequestScope,
    call: () => Call,
    isWhole: boolean,
    model: (instance: object) => unknown = (instance) =>
      this.serialize(instance, scope, call(), classOf(instance)),
  ): unknown {
    // An app's own outer interceptor may give bigints another form, so it sees them first.
    const late = isWhole && !this.isSealed ? this.app?.withBigints : undefined;
    return replaceModels(value, {
      // Documents and wrappers hide their own keys by the view, and do not say whether they have any.
      call: () => {
        if (scope.watch) scope.watch.readsView = true;
        return call();
      },
      model,
      bigint: (number) => (late?.add(scope.context.getArgByIndex(1)) ? number : String(number)),
      document: () => {
        this.reportUnknownDocument(scope.plan);
      },
    });
  }

  private serialize(given: unknown, scope: RequestScope, call: Call, type: unknown): unknown {
    const { plan, watch } = scope;
    const entry = call.entry(type);
    if (given === undefined && entry.node.takesNull) return undefined;
    const fields = scope.listQuery?.fields;
    const value = fields && isPageNode(coreOf(entry.node)) ? withChosenFields(given, fields) : given;
    let result = serializeMaybeAsync(call, value, entry);
    if (watch && !watch.types.includes(entry.node)) watch.types.push(entry.node);
    // A subclass or a document may have views that the declared type does not show.
    if (watch?.views)
      watch.readsView ||=
        mayDependOnView(entry.node) ||
        isThenable(result) ||
        !isDeepStrictEqual(result, serializeMaybeAsync(call.with({ view: [] }), value, entry));
    if (plan.hasSerializer()) result = after(result, (written) => noteWritten(written, value));
    if (plan.transport !== 'grpc' && plan.transport !== 'graphql') return result;
    return after(result, (written) => (addPropertyKeys([entry.node], written), written));
  }

  private warnOfChange({ name }: RoutePlan): void {
    const risk = this.app?.presumedHarmless.get(name);
    if (risk !== undefined) logger.warn(`${name}: ${risk}`);
    this.app?.presumedHarmless.delete(name);
  }

  private reportUnknownDocument(plan: RoutePlan): void {
    const fault = `${plan.name} returns a Mongoose document of no known model, so none of its fields is hidden. Give the route @Returns(Model), or the schema the plugin hiddenBy or mappedBy.`;
    if (this.isSealed) {
      logger.error(fault);
      throw new InternalServerErrorException();
    }
    if (!this.warned.has(plan)) logger.warn(fault);
    this.warned.add(plan);
  }

  /** A value that does not fit is the server's fault, so it is logged, and the client learns nothing of it. */
  private orServerError({ plan }: RequestScope, write: () => unknown): unknown {
    const refuse = (error: unknown): never => {
      if (!(error instanceof MappingError) || error instanceof InputError) throw error;
      const text = `The response of ${plan.name} does not fit its model:\n${messageOf(error)}${isAboutNothing(error) ? NOTHING_HINT : ''}`;
      // The first line of a stack repeats the message, which may quote a secret.
      const stack: unknown = Reflect.get(Object(error.cause), 'stack');
      if (typeof stack === 'string') logger.error(text, stack.replace(/^[^]*?(?=\n\s+at )/, 'Error'));
      else logger.error(text);
      throw new InternalServerErrorException();
    };
    try {
      const written = write();
      return isThenable(written) ? Promise.resolve(written).catch(refuse) : written;
    } catch (error) {
      return refuse(error);
    }
  }
}
