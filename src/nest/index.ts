/**
 * The pipe, interceptor, module and route decorators for NestJS.
 *
 * @module strict-mapper/nest
 */
export { StrictJsonInterceptor } from './interceptors/interceptor.js';
export { StrictJsonModule, type StrictJsonModuleAsyncOptions } from './module.js';
export type {
  ErrorFormat,
  ReturnsOptions,
  StrictJsonModuleOptions,
  StrictJsonPipeOptions,
  ViewChoice,
} from './config/options.js';
export {
  FormBody,
  HeaderParams,
  JsonBody,
  QueryParams,
  type JsonBodyOptions,
} from './requests/decorators/parameter-decorators.js';
export { ParseAsPipe, type ParseAsPipeOptions } from './requests/read/parse-as-pipe.js';
export { StrictJsonPipe } from './requests/read/pipe.js';
export { ProblemFilter } from './errors/problem-filter.js';
export type { NestCheckContext } from './scope/request-context.js';
export { Returns } from './responses/decorators/returns.js';
export { Unchecked } from './requests/decorators/unchecked.js';
export { useStrictJson, type UseStrictJsonOptions } from './requests/json-body/use-strict-json.js';
