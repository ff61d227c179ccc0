import type { ArgumentMetadata, ExecutionContext } from '@nestjs/common';
import { MappingError } from '../../core/issues/errors.js';
import type { Result } from '../../core/issues/result.js';
import type { Call } from '../../core/mapper/call.js';
import { tryDeserializeMaybeAsync } from '../../core/mapper/deserialize.js';
import { locatorFor, tryParseSource } from '../../core/mapper/parse.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import { cached, processWide } from '../../core/values/cache.js';
import { isBytes } from '../../core/values/shapes.js';
import { exceptionFor } from '../errors/exceptions.js';
import { callFor, type StrictJsonPipeOptions } from '../options.js';
import { formOf, type HttpRequest } from './form-body.js';
import { declaredReading, reflectedReading, type Declared, type Reading } from './reading.js';
import { asSent, untouchedSource } from './received-body.js';
import { requestOf, requestStorage } from './request-context.js';

/** What our parameter decorators give in place of a value, so that the first `StrictJsonPipe` to see it reads it by its own options. */
export const ENVELOPE: unique symbol = Symbol.for('strict-mapper.envelope');

export interface Envelope {
  readonly [ENVELOPE]: Declared;
  readonly context: ExecutionContext;
}

export function isEnvelope(value: unknown): value is Envelope {
  return typeof value === 'object' && value !== null && ENVELOPE in value;
}

/** Values that a pipe has made. `instanceof` would not do: another pipe may have made an instance without checking it. */
const made = processWide('nest.made.1', () => new WeakSet<object>());

const SUBJECTS = { body: 'body', form: 'body', query: 'query', param: 'route' };
const NO_TYPE = {};

type Outcome = Result<unknown> | Promise<Result<unknown>>;

/** Reads the arguments of handlers, under one set of options. */
export class ArgumentReader {
  private readonly call: Call;
  private readonly declared: WeakMap<Declared, Reading> = new WeakMap();
  private readonly reflected: WeakMap<object, Map<string, { readonly reading: Reading | undefined }>> =
    new WeakMap();

  constructor(private readonly options: StrictJsonPipeOptions) {
    this.call = callFor(options);
  }

  async transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (isEnvelope(value)) {
      const declared = value[ENVELOPE];
      const reading = cached(this.declared, declared, () =>
        declaredReading(declared, metadata.metatype, this.call, this.options),
      );
      return this.finish(await this.open(reading, value.context), reading);
    }
    // Bytes are what `@RawBody()` asks for. Where a model is asked for, they are a wrong body like any other.
    const isRaw = isBytes(value) && !isModel(metadata.metatype) && !('schema' in metadata && metadata.schema);
    if (isRaw || (typeof value === 'object' && value !== null && made.has(value))) return value;
    const reading = this.readingOf(metadata);
    if (reading === undefined) return this.passOn(value, metadata);
    const isBlank = value === undefined || (value === '' && reading.place !== 'body');
    if (reading.isScalar && isBlank) return undefined;
    return this.finish(await this.read(reading, value, requestStorage.getStore()), reading);
  }

  private readingOf(metadata: ArgumentMetadata): Reading | undefined {
    if (metadata.type === 'custom') return undefined;
    const owner = (metadata as { schema?: object }).schema ?? metadata.metatype ?? NO_TYPE;
    const readings = cached(this.reflected, owner, () => new Map());
    const key = metadata.data === undefined ? metadata.type : `${metadata.type} ${metadata.data}`;
    return cached(readings, key, () => ({ reading: reflectedReading(metadata, this.call, this.options) }))
      .reading;
  }

  private callIn({ call }: Reading, context: ExecutionContext | undefined): Call {
    return context ? call.with({ context: { ...call.settings.context, request: requestOf(context) } }) : call;
  }

  private read(reading: Reading, given: unknown, context: ExecutionContext | undefined): Outcome {
    const call = this.callIn(reading, context);
    const { value, source } = asSent(given);
    const prefix = reading.key === undefined ? [] : [reading.key];
    return tryDeserializeMaybeAsync(call, reading.type, value, {
      prefix,
      locate: source && locatorFor(source, call.settings),
    });
  }

  private open(reading: Reading, context: ExecutionContext): Outcome {
    if (context.getType() !== 'http')
      return this.read(reading, context.getArgByIndex(context.getType() === 'ws' ? 1 : 0), context);
    const request = context.switchToHttp().getRequest<HttpRequest>();
    if (reading.place === 'form') return formOf(request).then((form) => this.read(reading, form, context));
    const source = reading.place === 'body' ? untouchedSource(request) : undefined;
    if (source) return tryParseSource(this.callIn(reading, context), reading.type, source);
    return this.read(reading, reading.place === 'body' ? request.body : request.query, context);
  }

  private finish(result: Result<unknown>, { place }: Reading): unknown {
    if (!result.ok) return this.fail(result.issues, SUBJECTS[place]);
    if (typeof result.value === 'object' && result.value !== null) made.add(result.value);
    return result.value;
  }

  private async fail(issues: MappingError['issues'], subject: string): Promise<never> {
    throw await exceptionFor(issues, subject, this.options);
  }

  private async passOn(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const { fallback } = this.options;
    if (fallback === undefined || fallback === 'pass') return value;
    try {
      return (await fallback.transform(value, metadata)) as unknown;
    } catch (error) {
      // The class-transformer bridge throws this for one of our models inside an old DTO.
      if (!(error instanceof MappingError)) throw error;
      return this.fail(error.issues, metadata.type);
    }
  }
}
