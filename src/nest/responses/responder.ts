import { InternalServerErrorException, Logger } from '@nestjs/common';
import {
  classOf,
  InputError,
  isAnyOutputDeclared,
  isList,
  isObject,
  isPlainObject,
  isThenable,
  MappingError,
  messageOf,
  modelClassOf,
  responseSources,
  serializeMaybeAsync,
  serializeWhatIsThere,
  type Call,
} from '../../core/internal.js';
import { apps, type App } from '../config/app.js';
import { callFor, type StrictJsonModuleOptions } from '../config/options.js';
import { answerTo } from '../errors/answers.js';
import { addPropertyKeys } from '../models/property-keys.js';
import type { RouteFacts } from '../requests/plan/route-plan.js';
import type { Returned } from '../routes/routes.js';
import { inContext, requestOf } from '../scope/request-context.js';
import type { Visit } from '../scope/request-scope.js';
import { after, replaceModels } from './replace-models.js';
import { isItemStream, isRawBody, mapStream } from './streams.js';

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
function statusSoFar({ context }: Visit): number | undefined {
  return context.getType() === 'http'
    ? context.getArgByIndex<{ statusCode?: number } | undefined>(1)?.statusCode
    : undefined;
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
  private readonly call: Call;
  private readonly app: App | undefined;
  private readonly warned: WeakSet<RouteFacts> = new WeakSet();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
    this.app = apps.get(options);
    this.isSealed = options.sealed === true;
  }

  /** Writes the models in the value. Gives a promise only if the value holds one. */
  respond(value: unknown, visit: Visit): unknown {
    // GraphQL picks the fields of an instance itself, by its own schema of what may be seen.
    return visit.context.getType<string>() === 'graphql' ? value : this.write(value, visit, undefined);
  }

  /** As `respond`, but projects the value onto the route's `@Returns`, if it has one. */
  project(value: unknown, visit: Visit): unknown {
    const returned = this.returnedOf(visit);
    if (returned === undefined) return this.respond(value, visit);
    const isEmpty = visit.facts.isEventStream
      ? isPing(value)
      : (value === undefined || value === null) && NO_BODY.includes(statusSoFar(visit) ?? 0);
    return isEmpty ? value : this.write(value, visit, returned);
  }

  /**
   * Throws what the exception filters are to see of an error. Its models are written with no view, since the function
   * that picks one may need the very user who is being refused.
   */
  async fail(error: unknown, visit: Visit): Promise<never> {
    throw await answerTo(error, visit, this.options, (body) =>
      this.guarded(visit, () =>
        this.writeModels(
          body,
          visit,
          () => this.call,
          false,
          (instance) => this.writeAttached(instance, visit),
        ),
      ),
    );
  }

  private returnedOf(visit: Visit): Returned | undefined {
    const { returns } = visit.facts;
    return (returns.length > 1 && returns.find(({ status }) => status === statusSoFar(visit))) || returns[0];
  }

  private callIn(visit: Visit): Call {
    const choice = this.returnedOf(visit)?.view ?? this.options.view;
    const view = typeof choice === 'function' ? choice(requestOf(visit.context), visit.context) : choice;
    const call = view === undefined ? this.call : this.call.with({ view });
    return isAnyOutputDeclared() ? inContext(call, visit.context) : call;
  }

  private write(value: unknown, visit: Visit, returned: Returned | undefined): unknown {
    const { context, facts } = visit;
    const isHttp = context.getType() === 'http';
    if (facts.sendsNoValue || (isHttp && value === context.getArgByIndex(1))) return value;
    const isStream = isHttp && isItemStream(value) && !modelClassOf(value);
    if (!isStream && isRawBody(value)) return value;
    // The view is picked only once a model is met.
    let picked: Call | undefined;
    const call = (): Call => (picked ??= this.callIn(visit));
    const writeAs = (each: unknown, type: Returned | undefined, isWhole: boolean): unknown =>
      this.guarded(visit, () =>
        type
          ? this.writeDeclared(each, visit, call(), type.type)
          : this.writeModels(each, visit, call, isWhole),
      );
    if (!isStream) return writeAs(value, returned, isHttp && !facts.isEventStream);
    const item = returned && isList(returned.type) ? { ...returned, type: returned.type[0] } : returned;
    // Text in a stream of models is a piece of the body, as in a CSV export.
    const writeItem = (each: unknown): unknown =>
      typeof each === 'string' && item?.type !== String ? each : writeAs(each, item, false);
    return mapStream(value, { write: writeItem, fail: (error) => this.fail(error, visit) }, () =>
      writeAs(value, returned, false),
    );
  }

  private writeDeclared(value: unknown, visit: Visit, call: Call, type: unknown): unknown {
    const { context, facts } = visit;
    const isEvent =
      isObject(value) &&
      'data' in value &&
      (facts.isEventStream || (context.getType() === 'ws' && 'event' in value));
    if (!isEvent) return this.serialize(value, visit, call, type);
    return after(this.serialize(value.data, visit, call, type), (data) => ({ ...value, data }));
  }

  /** @param isWhole - It is the whole body of an HTTP response. */
  private writeModels(
    value: unknown,
    visit: Visit,
    call: () => Call,
    isWhole: boolean,
    model: (instance: object) => unknown = (instance) =>
      this.serialize(instance, visit, call(), classOf(instance)),
  ): unknown {
    // An app's own outer interceptor may give bigints another form, so it sees them first.
    const late = isWhole && !this.isSealed ? this.app?.withBigints : undefined;
    return replaceModels(value, {
      call,
      model,
      bigint: (number) => (late?.add(visit.context.getArgByIndex(1)) ? number : String(number)),
      document: () => {
        this.meetDocument(visit.facts);
      },
    });
  }

  /** A model in an exception may be the very request that is refused, which has no id yet. */
  private writeAttached(instance: object, visit: Visit): unknown {
    try {
      return this.serialize(instance, visit, inContext(this.call, visit.context), classOf(instance));
    } catch {
      return serializeWhatIsThere(inContext(this.call, visit.context), instance);
    }
  }

  private serialize(value: unknown, visit: Visit, call: Call, type: unknown): unknown {
    const { facts } = visit;
    const entry = call.entry(type);
    if (value === undefined && entry.node.takesNull) return undefined;
    let result = serializeMaybeAsync(call, value, entry);
    if (facts.hasSerializer) result = after(result, (written) => noteWritten(written, value));
    if (facts.route.transport !== 'grpc' && facts.route.transport !== 'graphql') return result;
    return after(result, (written) => (addPropertyKeys([entry.node], written), written));
  }

  private meetDocument(facts: RouteFacts): void {
    const fault = `${facts.route.name} returns a Mongoose document of no known model, so none of its fields is hidden. Give the route @Returns(Model), or the schema the plugin hiddenBy or mappedBy.`;
    if (this.isSealed) {
      logger.error(fault);
      throw new InternalServerErrorException();
    }
    if (!this.warned.has(facts)) logger.warn(fault);
    this.warned.add(facts);
  }

  /** A value that does not fit is the server's fault, so it is logged, and the client learns nothing of it. */
  private guarded({ facts }: Visit, write: () => unknown): unknown {
    const refuse = (error: unknown): never => {
      if (!(error instanceof MappingError) || error instanceof InputError) throw error;
      const text = `The response of ${facts.route.name} does not fit its model:\n${messageOf(error)}${isAboutNothing(error) ? NOTHING_HINT : ''}`;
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
