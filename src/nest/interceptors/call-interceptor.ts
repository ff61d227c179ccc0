import type { CallHandler, ExecutionContext } from '@nestjs/common';
import { catchError, concatMap, type Observable } from 'rxjs';
import { cached, isThenable, type Call } from '../../core/internal.js';
import { callFor, type StrictJsonModuleOptions } from '../config/options.js';
import { isForm } from '../requests/forms/form-body.js';
import { factsOf, type RouteFacts } from '../requests/plan/route-plan.js';
import { ArgumentReader } from '../requests/read/argument-reader.js';
import { Responder } from '../responses/responder.js';
import { routeOf } from '../routes/routes.js';
import { currentVisit, visits, type Visit } from '../scope/request-scope.js';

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
function isSeen({ facts, context }: Visit): boolean {
  return facts.needsVisit || (facts.takesBody && isForm(context.getArgByIndex(0)));
}

/** What each call of an app passes through, under one set of options. */
export class Gate {
  readonly reader: ArgumentReader;
  private readonly call: Call;
  private readonly responder: Responder;
  private readonly facts: WeakMap<object, WeakMap<object, RouteFacts>> = new WeakMap();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
    this.reader = new ArgumentReader(options);
    this.responder = new Responder(options);
  }

  visitOf(context: ExecutionContext, isForwarded: boolean = false): Visit {
    const owner = context.getClass();
    const handler = context.getHandler();
    const facts = cached(
      cached(this.facts, owner, () => new WeakMap()),
      handler,
      () => factsOf(routeOf(owner, handler), this.call, this.options),
    );
    const { reader, responder, call } = this;
    return {
      context,
      facts,
      reader,
      responder,
      checkContext: call.settings.context,
      isForwarded,
      written: undefined,
    };
  }

  pass(context: ExecutionContext, next: CallHandler, isForwarded: boolean = false): Observable<unknown> {
    const { responder } = this;
    const visit = this.visitOf(context, isForwarded);
    const { needsVisit, returns } = visit.facts;
    if (needsVisit || returns.length > 0 || responder.isSealed) visits.set(context, visit);
    const results = isSeen(visit) ? currentVisit.run(visit, () => next.handle()) : next.handle();
    return mapResults(results, (value) =>
      value === visit.written ? value : responder.respond(value, visit),
    ).pipe(catchError((error: unknown) => responder.fail(error, visit)));
  }
}

let standard: Gate | undefined;

/** For the route decorators, in an app with no global interceptor. */
export function standardGate(): Gate {
  return (standard ??= new Gate({}));
}
