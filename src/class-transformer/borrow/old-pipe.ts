import type { ClassTransformOptions } from 'class-transformer';
import { isObject, type ArgumentRead } from '../../core/internal.js';

/** The options of class-validator that decide what fails, and in which words. */
export interface ValidatorOptions {
  readonly whitelist?: boolean;
  readonly forbidNonWhitelisted?: boolean;
  readonly forbidUnknownValues?: boolean;
  readonly skipMissingProperties?: boolean;
  readonly skipNullProperties?: boolean;
  readonly skipUndefinedProperties?: boolean;
  readonly stopAtFirstError?: boolean;
  readonly dismissDefaultMessages?: boolean;
  readonly groups?: readonly string[];
  readonly strictGroups?: boolean;
  readonly always?: boolean;
}

/** The protected fields of Nest's `ValidationPipe`. */
export interface OldPipe {
  readonly validatorOptions: ValidatorOptions;
  readonly transformOptions?: ClassTransformOptions;
  readonly isTransformEnabled: boolean;
}

/** The `ValidationPipe` that used to read this argument, if the app has kept it. */
export function oldPipeOf(read: ArgumentRead | undefined): OldPipe | undefined {
  const pipe = read?.pipe;
  return isObject(pipe) && isObject(pipe.validatorOptions) ? (pipe as unknown as OldPipe) : undefined;
}
