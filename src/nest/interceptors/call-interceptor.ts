import type { CallHandler, ExecutionContext } from '@nestjs/common';
import type { Observable } from 'rxjs';
import { tap } from 'rxjs/operators';
import { AnswerWatch, watches } from '../caching/answer-watch.js';
import { currentWatch } from '../caching/cache-manager.js';
import { apps } from '../config/app.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { plannerOf, type Planner } from '../requests/plan/route-plan.js';
import { ArgumentReader } from '../requests/read/argument-reader.js';
import { Responder } from '../responses/responder.js';
import { bindResponse } from '../scope/request-context.js';
import { handleWithin, scopes, type RequestScope } from '../scope/request-scope.js';

/** What each call of an app passes through, under one set of options. */
export class CallInterceptor {
  readonly reader: ArgumentReader;
  private readonly planner: Planner;
  private readonly responder: Responder;

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.planner = plannerOf(options);
    this.reader = new ArgumentReader(options);
    this.responder = new Responder(options);
  }

  scopeOf(context: ExecutionContext, missesGlobals: boolean = false): RequestScope {
    return {
      context,
      plan: this.planner.planFor(context),
      reader: this.reader,
      responder: this.responder,
      missesGlobals,
      watch: watches.get(context),
      deferred: new Map(),
      listQuery: undefined,
      result: undefined,
      written: undefined,
    };
  }

  /** Runs the rest of a call, and sees to it that no interceptor further in answers it with what was written for another. */
  watch(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const plan = this.planner.planFor(context);
    if (!plan.mayBeCached() || watches.has(context)) return next.handle();
    const watch = new AnswerWatch(context, plan, this.responder);
    watches.set(context, watch);
    const results = apps.get(this.options)?.hasCacheManager
      ? currentWatch.run(watch, () => next.handle())
      : next.handle();
    return results.pipe(
      tap((answer) => {
        watch.check(answer);
      }),
    );
  }

  /** Runs the rest of a call in a scope of its own, and writes its results and errors. */
  intercept(
    context: ExecutionContext,
    next: CallHandler,
    missesGlobals: boolean = false,
  ): Observable<unknown> {
    return this.watch(context, { handle: () => this.serve(this.scopeOf(context, missesGlobals), next) });
  }

  private serve(scope: RequestScope, next: CallHandler): Observable<unknown> {
    const { responder } = this;
    scopes.set(scope.context, scope);
    if (responder.isSealed && scope.plan.transport === 'http') bindResponse(scope.context);
    return handleWithin(scope, next, {
      change: (value) => (value === scope.written ? value : responder.respond(value, scope)),
      replaceError: (error) => responder.fail(error, scope),
    });
  }
}

let standard: CallInterceptor | undefined;

/** The interceptor with the default options, for the route decorators in an app with no global interceptor. */
export function standardInterceptor(): CallInterceptor {
  return (standard ??= new CallInterceptor({}));
}
