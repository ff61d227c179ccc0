/**
 * The pipe, interceptor, module and route decorators for NestJS.
 *
 * @module strict-mapper/nest
 */
export type { ErrorFormat } from './error-formats.js';
export { StrictJsonInterceptor } from './interceptor.js';
export { StrictJsonModule, type StrictJsonModuleAsyncOptions } from './module.js';
export type { StrictJsonModuleOptions, StrictJsonPipeOptions, ViewChoice } from './options.js';
export { FormBody, JsonBody, QueryParams } from './parameter-decorators.js';
export { StrictJsonPipe } from './pipe.js';
export { ProblemFilter } from './problem-filter.js';
export type { NestCheckContext } from './request-context.js';
export { Returns, type ReturnsOptions } from './returns.js';
export { useStrictJson, type UseStrictJsonOptions } from './use-strict-json.js';
