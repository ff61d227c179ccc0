import * as common from '@nestjs/common';
import { dropsPromise, lineageOf, tagOf, type Class } from '../../core/internal.js';
import { listFrom, memberOf } from './members.js';
import { NEST } from './metadata.js';

/** Nest's exports, for the classes that Nest 11 lacks. */
export const NEST_12: Partial<typeof common> = common;

/** Nest's private `ApplicationConfig`, which holds the app's global enhancers. */
export function configOf(app: object): unknown {
  return memberOf(app, 'config');
}

/** The global enhancers of an app, in order. Those that are made for each request come last, as classes. */
export function globalsOf(config: unknown, kind: 'Pipes' | 'Interceptors' | 'Filters'): unknown[] {
  return [
    ...listFrom(config, `getGlobal${kind}`),
    ...listFrom(config, `getGlobalRequest${kind}`).map((wrapper) => memberOf(wrapper, 'metatype')),
  ];
}

/** The class of the items of a `ParseArrayPipe`, if it was given one. */
export function itemsOf(pipe: unknown): unknown {
  return typeof pipe === 'object'
    ? (memberOf(pipe, 'options') as { items?: unknown } | undefined)?.items
    : undefined;
}

/** The options of a `ValidationPipe` that decide what it checks and what it gives the handler. */
export interface ValidationSettings {
  readonly expectedType: unknown;
  readonly readsCustom: boolean;
  readonly whitelist: boolean;
  /** It gives the handler class-transformer's plain copy of the argument. */
  readonly flattens: boolean;
  readonly transforms: boolean;
  readonly forbidsUnknown: boolean;
  readonly convertsImplicitly: boolean;
  readonly quotesValues: boolean;
  readonly status: number;
  /** The app's `exceptionFactory`, or Nest's own. */
  exceptionOf(errors: common.ValidationError[]): unknown;
}

/** Reads the protected fields of a `ValidationPipe`, so it needs an instance and not the class. */
export function validationSettings(pipe: object): ValidationSettings {
  const options = memberOf(pipe, 'validatorOptions') as common.ValidationPipeOptions;
  const mapping = Reflect.get(pipe, 'transformOptions') as common.ValidationPipeOptions['transformOptions'];
  return {
    expectedType: Reflect.get(pipe, 'expectedType'),
    readsCustom: memberOf(pipe, 'validateCustomDecorators') === true,
    whitelist: options.whitelist === true,
    flattens: memberOf(pipe, 'isTransformEnabled') === false && Object.keys(options).length > 1,
    transforms: memberOf(pipe, 'isTransformEnabled') === true,
    forbidsUnknown: options.forbidNonWhitelisted === true,
    convertsImplicitly: mapping?.enableImplicitConversion === true,
    quotesValues: options.validationError?.value !== false,
    status: memberOf(pipe, 'errorHttpStatusCode') as number,
    exceptionOf: (errors): unknown =>
      Reflect.apply(memberOf(pipe, 'exceptionFactory') as () => unknown, pipe, [errors]),
  };
}

/** Whether an interceptor has the methods of Nest's `CacheInterceptor`, whose package is optional. */
export function isCache({ prototype }: Class): boolean {
  return ['trackBy', 'isRequestCacheable'].every((name) => name in Object(prototype));
}

/** Whether such a cache has the same key for everyone who asks, as it has until `trackBy` or a `@CacheKey` function changes that. */
export function hasOneKey(cache: Class, handler: object): boolean {
  const trackers = lineageOf(cache).filter(({ prototype }) => Object.hasOwn(prototype as object, 'trackBy'));
  return trackers.length === 1 && typeof Reflect.getMetadata(NEST.cacheKey, handler) !== 'function';
}

/** Whether an interceptor is one of Nest's for uploads, which have made-up names and leave results alone. */
export function takesUploads(interceptor: Class): boolean {
  return (
    String(interceptor).includes('this.multer = ') ||
    lineageOf(interceptor).some(({ name }) => name === 'MultipartInterceptorHost')
  );
}

/** The fields that one of multer's interceptors takes. Only its call to multer tells them. */
export function uploadFieldsOf(interceptor: Class): { readonly name: string; readonly isList: boolean }[] {
  const fields: { name: string; isList: boolean }[] = [];
  const note = (...found: typeof fields): never => {
    fields.push(...found);
    throw new Error('The probe ends here.');
  };
  const multer = {
    single: (name: string) => note({ name, isList: false }),
    array: (name: string) => note({ name, isList: true }),
    fields: (all: { name: string; maxCount?: number }[]) =>
      note(...all.map(({ name, maxCount }) => ({ name, isList: maxCount !== 1 }))),
  };
  const intercept: unknown = Reflect.get(interceptor.prototype as object, 'intercept');
  if (String(interceptor).includes('this.multer = ') && tagOf(intercept) === 'AsyncFunction')
    dropsPromise(
      Reflect.apply(intercept as () => unknown, { multer }, [
        { switchToHttp: () => ({ getRequest: Object, getResponse: Object }) },
      ]),
    );
  return fields;
}
