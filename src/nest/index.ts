/**
 * The pipe, interceptor, module and route decorators for NestJS.
 *
 * @module strict-mapper/nest
 */
export type { ErrorFormat } from './errors/error-formats.js';
export { StrictJsonInterceptor } from './responses/interceptor.js';
export { StrictJsonModule, type StrictJsonModuleAsyncOptions } from './module.js';
export type { StrictJsonModuleOptions, StrictJsonPipeOptions, ViewChoice } from './options.js';
export {
  FormBody,
  HeaderParams,
  JsonBody,
  QueryParams,
  type JsonBodyOptions,
} from './requests/parameter-decorators.js';
export { ParseAsPipe, type ParseAsPipeOptions } from './requests/parse-as-pipe.js';
export { StrictJsonPipe } from './requests/pipe.js';
export { ProblemFilter } from './errors/problem-filter.js';
export type { NestCheckContext } from './requests/request-context.js';
export { Returns, type ReturnsOptions } from './responses/returns.js';
export { Unchecked } from './requests/unchecked.js';
export { useStrictJson, type UseStrictJsonOptions } from './requests/use-strict-json.js';
