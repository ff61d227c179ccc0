import { InternalServerErrorException, Logger, StreamableFile, type ExecutionContext } from '@nestjs/common';
import { MappingError } from '../../core/issues/errors.js';
import type { Call } from '../../core/mapper/call.js';
import { serialize } from '../../core/mapper/write.js';
import { rulesOf } from '../../core/rules/ruled-node.js';
import { reachable } from '../../core/types/node.js';
import { cached } from '../../core/values/cache.js';
import { isObject, tagOf } from '../../core/values/shapes.js';
import { callFor, type StrictJsonModuleOptions } from '../options.js';
import { requestOf } from '../requests/request-context.js';
import {
  isEventStream,
  returnedBy,
  routesOf,
  sendsNoValue,
  soundReadingsOf,
  statusOf,
  type Returned,
} from '../routes.js';
import { replaceModels } from './replace-models.js';

/** What is worth knowing about a route on every request. */
export interface RouteFacts {
  readonly name: string;
  readonly returned: Returned | undefined;
  readonly sendsNoValue: boolean;
  readonly isEventStream: boolean;
  readonly mayBeEmpty: boolean;
  /** Whether its checks or messages can ask for the request. */
  readonly needsRequest: boolean;
}

const logger = new Logger('StrictJson');

function isRawBody(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  if (
    value instanceof StreamableFile ||
    ArrayBuffer.isView(value) ||
    ('pipe' in value && typeof value.pipe === 'function')
  )
    return true;
  return ['ReadableStream', 'Response', 'Blob'].includes(tagOf(value));
}

/** Writes what handlers return, under one set of options. */
export class Responder {
  private readonly call: Call;
  private readonly facts: WeakMap<object, WeakMap<object, RouteFacts>> = new WeakMap();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
  }

  factsOf(context: ExecutionContext): RouteFacts {
    const owner = context.getClass();
    const handler = context.getHandler();
    return cached(
      cached(this.facts, owner, () => new WeakMap()),
      handler,
      () => {
        const route = routesOf(owner).find((each) => each.handler === handler) ?? {
          owner,
          handler,
          method: handler.name,
          isHttp: false,
        };
        const readings = soundReadingsOf(route, this.call, this.options);
        const hasChecks = readings.some(({ call, type }) =>
          reachable(call.entry(type).node).some((node) => rulesOf(node)?.hasChecks),
        );
        return {
          name: `${owner.name}.${route.method}`,
          returned: returnedBy(handler),
          sendsNoValue: sendsNoValue(route),
          isEventStream: isEventStream(route),
          mayBeEmpty: route.isHttp && statusOf(route) === 204,
          needsRequest: !route.isHttp || hasChecks || this.options.messages !== undefined,
        };
      },
    );
  }

  /** @param returned - The type to project onto. Without one, only the models in the value are written. */
  respond(
    value: unknown,
    context: ExecutionContext,
    facts: RouteFacts,
    returned: Returned | undefined,
  ): unknown {
    const isResponse = context.getType() === 'http' && value === context.getArgByIndex(1);
    if (facts.sendsNoValue || isResponse || isRawBody(value) || (value === undefined && facts.mayBeEmpty))
      return value;
    const choice = facts.returned?.view ?? this.options.view;
    const view = typeof choice === 'function' ? choice(requestOf(context), context) : choice;
    const call = view === undefined ? this.call : this.call.with({ view });
    try {
      if (returned === undefined) return replaceModels(value, (model) => serialize(call, model, undefined));
      const entry = call.entry(returned.type);
      const isEvent =
        isObject(value) &&
        'data' in value &&
        (facts.isEventStream || (context.getType() === 'ws' && 'event' in value));
      return isEvent ? { ...value, data: serialize(call, value.data, entry) } : serialize(call, value, entry);
    } catch (error) {
      if (!(error instanceof MappingError)) throw error;
      logger.error(`The response of ${facts.name} does not fit its model:\n${error.message}`);
      throw new InternalServerErrorException();
    }
  }
}
