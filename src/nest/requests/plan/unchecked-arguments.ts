import { DefaultValuePipe, Logger, ParseArrayPipe, ValidationPipe } from '@nestjs/common';
import {
  classValidatorRules,
  extendsMappedType,
  isModel,
  MAPPED_TYPE_FAULT,
} from '../../../core/internal.js';
import { itemsOf, NEST_12, validationSettings } from '../../internals/built-ins.js';
import type { Source } from '../../internals/metadata.js';
import { isKind, isOwn } from '../../routes/enhancers.js';
import type { Argument } from './argument.js';
import { modelBehind, modelWithin } from './graphql-types.js';
import { isDtoClass } from './reflected-types.js';

const NOUNS: Partial<Record<Source, readonly [whole: string, one: string]>> = {
  body: ['body', 'body key'],
  query: ['query', 'query parameter'],
  param: ['route parameters', 'route parameter'],
  header: ['headers', 'header'],
  host: ['host parameters', 'host parameter'],
  cookie: ['cookies', 'cookie'],
  custom: ['custom argument', 'custom argument'],
};

const WHOLE_FIXES: Partial<Record<Source, string>> = {
  body: 'Declare a model, or name the type, as in @JsonBody([Dto])',
  query: 'Declare a model, or name the type, as in @QueryParams(Dto)',
  header: 'Read a model with @HeaderParams()',
  host: 'Take each by its name, as a string',
};

const ONE_FIXES: Partial<Record<Source, string>> = {
  header: 'Declare it as `string` alone, since a union is erased, or read a model with @HeaderParams()',
  host: 'Declare it as a string',
};

/**
 * Whether a pipe of another package or of the app checks this argument.
 *
 * @param isNear - The pipe is on the argument or its method, and so is there for this argument's sake.
 */
function checks(pipe: unknown, argument: Argument, isNear: boolean): boolean {
  const { metatype, schema, source } = argument;
  if (isOwn(pipe) || isKind(pipe, DefaultValuePipe)) return false;
  if (isKind(pipe, NEST_12.StandardSchemaValidationPipe)) return schema !== undefined;
  // It runs class-validator on its items, which finds no rules on a model.
  if (isKind(pipe, ParseArrayPipe) && isModel(itemsOf(pipe))) return false;
  if (!isKind(pipe, ValidationPipe)) return isNear || schema !== undefined || isDtoClass(metatype);
  const settings = typeof pipe === 'object' && pipe !== null ? validationSettings(pipe) : undefined;
  const type = settings?.expectedType ?? metatype;
  const isCustom = source === 'custom' || source === 'cookie';
  return (
    (!isCustom || settings?.readsCustom === true) && isDtoClass(type) && classValidatorRules(type).length > 0
  );
}

/** Whether a replaced `ValidationPipe` makes the argument a value of its declared type, as `transform` does for single ones. */
export function isConvertedBy(pipe: object | undefined, { source, key, metatype }: Argument): boolean {
  const converted: readonly unknown[] = [String, Number, Boolean];
  const isSingle = key !== undefined && (source === 'query' || source === 'param');
  return (
    pipe !== undefined && isSingle && converted.includes(metatype) && validationSettings(pipe).transforms
  );
}

/** Whether a pipe of the argument, of its route or among `others` checks it. */
export function isCheckedElsewhere(argument: Argument, others: readonly unknown[]): boolean {
  const { source, metatype, pipes, controllerPipes } = argument;
  if (pipes.some((pipe) => checks(pipe, argument, true))) return true;
  // Nest runs no pipe on the first two, and no pipe that knows nothing of an argument runs a model's rules.
  if (source === 'header' || source === 'host' || isModel(metatype)) return false;
  return [...controllerPipes, ...others].some((pipe) => checks(pipe, argument, false));
}

/**
 * Says that nothing checks `what`, and offers `fix` or `@Unchecked()`. It starts in lower case, to follow other
 * text.
 */
export function uncheckedMessage(what: string, fix: string = 'Give it new ParseAsPipe(type)'): string {
  return `nothing checks ${what}. ${fix}, or mark the route @Unchecked().`;
}

function uncheckedInGraphql({ key, metatype, graphqlType }: Argument): string | undefined {
  const argument = key === undefined ? 'the arguments' : `the argument "${key}"`;
  if (graphqlType === undefined)
    return metatype === Array ? uncheckedMessage(argument, 'Give it new ParseAsPipe([Dto])') : undefined;
  const emptied = modelBehind(graphqlType.named);
  const model = emptied ?? modelWithin(graphqlType.named);
  const fix = emptied
    ? "Nest's PartialType and its kin drop them, so declare the fields on an input type of their own"
    : 'Make the input type that holds it a model too';
  return model && uncheckedMessage(`the rules of ${model.name} in ${argument}`, fix);
}

/** What to say of an argument that no pipe checks, unless it needs no check. */
export function describeUnchecked(argument: Argument): string | undefined {
  const { source, key, metatype, transport, implicit } = argument;
  const nouns = NOUNS[source];
  // A proto file gives each field its type.
  if (nouns === undefined || implicit === 'ignored' || transport === 'grpc') return undefined;
  // What a custom decorator gives is usually the server's own, such as the current user.
  if (source === 'custom' && !argument.asksForCheck) return undefined;
  if (transport === 'graphql' && source === 'body') return uncheckedInGraphql(argument);
  const isAlwaysText = key !== undefined && ['param', 'header', 'host'].includes(source);
  if (isAlwaysText && (metatype === String || !argument.isSeen) && !argument.schema) return undefined;
  const whole = source === 'body' && transport !== 'http' ? 'message' : nouns[0];
  const fix = (key === undefined ? WHOLE_FIXES : ONE_FIXES)[source];
  return uncheckedMessage(key === undefined ? `the ${whole}` : `the ${nouns[1]} "${key}"`, fix);
}

const warned = new WeakSet<object>();

/**
 * Once a class has moved to strict-mapper, Nest's `PartialType` of it has no rules for the fallback to run. That
 * cannot be told from an old class that never had any, which must go on working, so it is only a warning.
 *
 * @returns Whether it is such a class.
 */
export function warnIfEmptied(type: unknown): boolean {
  if (!isDtoClass(type) || !extendsMappedType(type) || classValidatorRules(type).length > 0) return false;
  if (!warned.has(type))
    Logger.warn(`${type.name} is not checked by any rule. It ${MAPPED_TYPE_FAULT}`, 'StrictJson');
  warned.add(type);
  return true;
}
