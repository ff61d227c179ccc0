import type { Call } from '../../core/internal.js';
import type { App } from '../config/app.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import type { Planner, RoutePlan } from '../requests/plan/route-plan.js';
import type { Report } from './report.js';

/** A route's plan, with what only the running app knows of it. */
export interface MountedRoute extends RoutePlan {
  /** The paths that stand before its controller's. */
  readonly prefixes: readonly unknown[];
  /** The object that Nest calls, if it is the same for every request. */
  readonly instance: unknown;
}

/** What each start-up check is given. */
export interface Inspection {
  readonly app: App;
  readonly options: StrictJsonModuleOptions;
  readonly call: Call;
  readonly planner: Planner;
  readonly routes: readonly MountedRoute[];
  readonly report: Report;
}
