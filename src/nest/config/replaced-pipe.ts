/** The option `replaces`: the settings of an app's old `ValidationPipe`, in the terms of ours. */
import { ValidationPipe, type ValidationError } from '@nestjs/common';
import { DefinitionError, link as bridgeLink, type Issue } from '../../core/internal.js';
import { validationSettings } from '../internals/built-ins.js';
import type { StrictJsonModuleOptions } from './options.js';

/** The options with what `replaces` implies. Those that are given themselves win. */
export function withReplaced<Options extends StrictJsonModuleOptions>(options: Options): Options {
  const { replaces } = options;
  if (replaces === undefined) return options;
  if (!(replaces instanceof ValidationPipe))
    throw new DefinitionError('The option "replaces" must be an instance of ValidationPipe.');
  if (replaces.transform !== ValidationPipe.prototype.transform)
    throw new DefinitionError(
      `The pipe in "replaces" has a transform of its own, which would not run for models. Keep it as the global pipe, with globalPipe: false and @borrow() on the models that it reads.`,
    );
  const settings = validationSettings(replaces);
  const keepsErrors = options.errorFormat === undefined && options.exceptionFactory === undefined;
  if (keepsErrors && !bridgeLink.validationErrorsOf)
    throw new DefinitionError(
      `The option "replaces" needs the bridge to word its errors. Import 'strict-mapper/class-transformer', or set errorFormat.`,
    );
  return {
    ...options,
    fallback: options.fallback ?? replaces,
    unknown: options.unknown ?? (settings.whitelist && settings.forbidsUnknown ? 'reject' : 'strip'),
    coerce: options.coerce ?? settings.convertsImplicitly,
    quoteValues: options.quoteValues ?? (settings.quotesValues && undefined),
    errorHttpStatusCode: options.errorHttpStatusCode ?? settings.status,
    ...(keepsErrors && {
      exceptionFactory: (issues: readonly Issue[]) =>
        settings.exceptionOf(bridgeLink.validationErrorsOf?.(issues) as ValidationError[]),
    }),
  };
}

/** Whether every argument that is no model is left to other pipes. */
export function readsOnlyModels({ replaces, globalPipe }: StrictJsonModuleOptions): boolean {
  return replaces !== undefined || globalPipe === false;
}
