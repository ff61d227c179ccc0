import type { CallHandler, ExecutionContext } from '@nestjs/common';
import type { Observable } from 'rxjs';
import { AnswerWatch, watches } from '../caching/answer-watch.js';
import { currentWatch } from '../caching/cache-manager.js';
import { apps } from '../config/app.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { plannerOf, type Planner, type RoutePlan } from '../requests/plan/route-plan.js';
import { ArgumentReader } from '../requests/read/argument-reader.js';
import { Responder } from '../responses/responder.js';
import { relay, type Steps } from '../scope/relay.js';
import { bindResponse } from '../scope/request-context.js';
import { handleWithin, scopes, type RequestScope } from '../scope/request-scope.js';

const WATCHING: Steps<AnswerWatch> = {
  note(answer, watch) {
    watch.check(answer);
  },
  replaceError: (error, watch) => watch.checkError(error),
};

const SERVING: Steps<RequestScope> = {
  change: (value, scope) => (value === scope.written ? value : scope.responder.respond(value, scope)),
  replaceError: (error, scope) => scope.responder.fail(error, scope),
};

const SERVING_AND_WATCHING: Steps<RequestScope> = {
  ...SERVING,
  note: (answer, { watch }) => watch?.check(answer),
};

/** What each call of an app passes through, under one set of options. */
export class CallInterceptor {
  readonly reader: ArgumentReader;
  private readonly planner: Planner;
  private readonly responder: Responder;
  private readonly hasCacheManager: boolean;

  constructor(options: StrictJsonModuleOptions) {
    this.planner = plannerOf(options);
    this.reader = new ArgumentReader(options);
    this.responder = new Responder(options);
    this.hasCacheManager = apps.get(options)?.hasCacheManager === true;
  }

  scopeOf(
    context: ExecutionContext,
    plan: RoutePlan = this.planner.planFor(context),
    missesGlobals: boolean = false,
  ): RequestScope {
    return {
      context,
      plan,
      reader: this.reader,
      responder: this.responder,
      missesGlobals,
      watch: watches.get(context),
      deferred: undefined,
      listQuery: undefined,
      result: undefined,
      written: undefined,
    };
  }

  /** Runs the rest of a call, and sees to it that no interceptor further in answers it with what was written for another. */
  watch(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const watch = this.beginWatch(context, this.planner.planFor(context));
    return watch ? relay(this.underWatch(watch, next).handle(), WATCHING, watch) : next.handle();
  }

  /** Runs the rest of a call in a scope of its own, and writes its results and errors. It watches a call that is not yet watched. */
  intercept(
    context: ExecutionContext,
    next: CallHandler,
    missesGlobals: boolean = false,
  ): Observable<unknown> {
    const plan = this.planner.planFor(context);
    const watch = this.beginWatch(context, plan);
    const scope = this.scopeOf(context, plan, missesGlobals);
    scopes.set(context, scope);
    if (this.responder.isSealed && plan.transport === 'http') bindResponse(context);
    return watch
      ? handleWithin(scope, this.underWatch(watch, next), SERVING_AND_WATCHING)
      : handleWithin(scope, next, SERVING);
  }

  /** Gives nothing if the call needs no watch, or has one. */
  private beginWatch(context: ExecutionContext, plan: RoutePlan): AnswerWatch | undefined {
    if (!plan.mayBeCached() || watches.has(context)) return undefined;
    const watch = new AnswerWatch(context, plan, this.responder);
    watches.set(context, watch);
    return watch;
  }

  /** The rest of a call, in which the app's cache manager can find the watch. */
  private underWatch(watch: AnswerWatch, next: CallHandler): CallHandler {
    return this.hasCacheManager ? { handle: () => currentWatch.run(watch, () => next.handle()) } : next;
  }
}

let standard: CallInterceptor | undefined;

/** The interceptor with the default options, for the route decorators in an app with no global interceptor. */
export function standardInterceptor(): CallInterceptor {
  return (standard ??= new CallInterceptor({}));
}
