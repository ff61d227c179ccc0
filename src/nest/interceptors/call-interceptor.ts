import type { CallHandler, ExecutionContext } from '@nestjs/common';
import { catchError, concatMap, type Observable } from 'rxjs';
import { cached, isThenable, type Call } from '../../core/internal.js';
import { callFor, type StrictJsonModuleOptions } from '../config/options.js';
import { isForm } from '../requests/forms/form-body.js';
import { planOf, type RoutePlan } from '../requests/plan/route-plan.js';
import { ArgumentReader } from '../requests/read/argument-reader.js';
import { Responder } from '../responses/responder.js';
import { routeOf } from '../routes/routes.js';
import { currentScope, scopes, type RequestScope } from '../scope/request-scope.js';

/** Changes each result, in order. Only a change that gives a promise is waited for. */
export function mapResults(
  results: Observable<unknown>,
  change: (value: unknown) => unknown,
): Observable<unknown> {
  return results.pipe(
    concatMap((value) => {
      const changed = change(value);
      return isThenable(changed) ? changed : [changed];
    }),
  );
}

/** Whether the call needs an async context, by which its pipes and checks find it. */
function isSeen({ plan, context }: RequestScope): boolean {
  return plan.needsVisit || (plan.takesBody && isForm(context.getArgByIndex(0)));
}

/** What each call of an app passes through, under one set of options. */
export class CallInterceptor {
  readonly reader: ArgumentReader;
  private readonly call: Call;
  private readonly responder: Responder;
  private readonly plan: WeakMap<object, WeakMap<object, RoutePlan>> = new WeakMap();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
    this.reader = new ArgumentReader(options);
    this.responder = new Responder(options);
  }

  scopeOf(context: ExecutionContext, isForwarded: boolean = false): RequestScope {
    const owner = context.getClass();
    const handler = context.getHandler();
    const plan = cached(
      cached(this.plan, owner, () => new WeakMap()),
      handler,
      () => planOf(routeOf(owner, handler), this.call, this.options),
    );
    const { reader, responder, call } = this;
    return {
      context,
      plan,
      reader,
      responder,
      checkContext: call.settings.context,
      isForwarded,
      written: undefined,
    };
  }

  pass(context: ExecutionContext, next: CallHandler, isForwarded: boolean = false): Observable<unknown> {
    const { responder } = this;
    const scope = this.scopeOf(context, isForwarded);
    const { needsVisit, returns } = scope.plan;
    if (needsVisit || returns.length > 0 || responder.isSealed) scopes.set(context, scope);
    const results = isSeen(scope) ? currentScope.run(scope, () => next.handle()) : next.handle();
    return mapResults(results, (value) =>
      value === scope.written ? value : responder.respond(value, scope),
    ).pipe(catchError((error: unknown) => responder.fail(error, scope)));
  }
}

let standard: CallInterceptor | undefined;

/** For the route decorators, in an app with no global interceptor. */
export function standardInterceptor(): CallInterceptor {
  return (standard ??= new CallInterceptor({}));
}
