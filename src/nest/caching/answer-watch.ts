import { InternalServerErrorException, Logger, type ExecutionContext } from '@nestjs/common';
import {
  cached,
  isObject,
  isVisible,
  modelClasses,
  newNotes,
  processWide,
  type Notes,
  type TypeNode,
} from '../../core/internal.js';
import { soundNodeOf } from '../models/known-models.js';
import { isItemStream, isRawBody } from '../models/raw-bodies.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import type { Responder } from '../responses/responder.js';
import { requestOf } from '../scope/request-context.js';
import { scopes } from '../scope/request-scope.js';
import { fingerprintOf, requesterOf } from './fingerprints.js';
import { hasParts, holdsAny, personalFieldsIn } from './personal-fields.js';

const CROSSING =
  "was answered by an interceptor with what may have been written for another view or request, so the answer was not sent. Keep a GET's answer in Nest's CACHE_MANAGER, as CacheInterceptor does, or cache the data in the service. If the key has the user in it, have a guard set request.user, by which the same user is known again.";

/** What this process has written for a route whose answers differ between clients. */
interface Ledger {
  /** The fingerprint of each recent answer, alone and followed by each audience that it was written for. */
  readonly entries: Set<string>;
  /** The types that its answers have been written as. A route with no `@Returns` has no other word on them. */
  readonly types: Set<TypeNode>;
  readsRequest: boolean;
}

const MOST_ENTRIES = 10_000;
const ledgers = new WeakMap<RoutePlan, Ledger>();
/** The routes that this process has written an answer for. */
const answered = new WeakSet<RoutePlan>();

/** The watch of each call that has one, by Nest's `ExecutionContext`. */
export const watches: Notes<AnswerWatch> = processWide('nest.watches.1', () => newNotes<AnswerWatch>());

/** An answer, and the values in it if it may be an envelope. An empty list or object tells nothing of anyone. */
function partsOf(answer: unknown): unknown[] {
  const inner = isObject(answer) ? Object.values(answer).filter(hasParts) : [];
  return [answer, ...inner].filter((part) =>
    hasParts(part) ? Object.keys(part).length > 0 : typeof part === 'string',
  );
}

/**
 * Follows one call of a route that has interceptors of the app's, any of which may be a cache. An answer's audience is
 * the view, if its writing depended on that, and the requester, if an `@Output` read the request. An answer that this
 * call has not written is sent only if the call is in its audience.
 */
export class AnswerWatch {
  /** The call has got as far as the route's pipes and handler. */
  hasReachedHandler: boolean = false;
  /** The handler has failed or been given up, so what is read from a store now is an interceptor's fallback. */
  hasFailed: boolean = false;
  /** The views that were picked for this call's own answer. */
  views: readonly string[] | undefined = undefined;
  /** The types that this call's own answer was written as. */
  readonly types: TypeNode[] = [];
  /** The keys that an interceptor has looked for in vain. What it stores under one of them is its form of the answer. */
  missedKeys: Set<unknown> | undefined = undefined;
  readsView: boolean = false;
  readsRequest: boolean = false;
  /** What this call's handler has given, as the interceptors got it. */
  private own: { readonly answer: unknown } | undefined = undefined;
  /** For the values that a store has given with their audience: whether this call is in it. */
  private verdicts: Map<unknown, boolean> | undefined = undefined;
  private requester: string | undefined = undefined;

  constructor(
    private readonly context: ExecutionContext,
    private readonly plan: RoutePlan,
    private readonly responder: Responder,
  ) {}

  /** Whether running the handler in place of using a cache can do no harm. */
  get isGet(): boolean {
    return (
      this.context.getType() === 'http' && Reflect.get(Object(requestOf(this.context)), 'method') === 'GET'
    );
  }

  /** Notes an answer that was made for this very call. */
  noteOwn(answer: unknown): void {
    this.own = { answer };
    answered.add(this.plan);
    const { isEventStream, bypass } = this.plan;
    if (!this.isPersonal() || isEventStream || bypass || isRawBody(answer) || isItemStream(answer)) return;
    const ledger = cached(ledgers, this.plan, () => ({
      entries: new Set<string>(),
      types: new Set<TypeNode>(),
      readsRequest: false,
    }));
    const fingerprint = fingerprintOf(answer);
    for (const type of this.types) ledger.types.add(type);
    ledger.readsRequest ||= this.readsRequest;
    ledger.entries.add(fingerprint).add(fingerprint + this.ownAudience());
    for (const oldest of ledger.entries) {
      if (ledger.entries.size <= MOST_ENTRIES) break;
      ledger.entries.delete(oldest);
    }
  }

  /** The audience to store a value with, if it is this call's answer and the route's answers may differ between clients. */
  audienceOf(key: unknown, value: unknown): string | undefined {
    if (this.own === undefined || !this.isPersonal()) return undefined;
    const parts = partsOf(value);
    const isAnswer = parts.includes(this.own.answer) || (parts.length > 0 && this.missedKeys?.has(key));
    return isAnswer ? this.ownAudience() : undefined;
  }

  /** Whether this call is in the audience that a value was stored with. */
  admits(value: unknown, audience: string | undefined): boolean {
    const isIn = audience !== undefined && this.audiences().includes(audience);
    (this.verdicts ??= new Map<unknown, boolean>()).set(value, isIn);
    return isIn;
  }

  /**
   * Whether this call may be sent an answer that another has written.
   *
   * @param canMiss - Saying no only runs the handler, so any doubt is enough for it.
   */
  mayGet(answer: unknown, canMiss: boolean = false): boolean {
    const parts = partsOf(answer);
    const verdicts = parts.flatMap((part) => this.verdicts?.get(part) ?? []);
    if (verdicts.length > 0) return !verdicts.includes(false);
    const ledger = ledgers.get(this.plan);
    const known = ledger ? parts.map(fingerprintOf).filter((each) => ledger.entries.has(each)) : [];
    if (known.length > 0)
      return known.every((each) => this.audiences().some((audience) => ledger?.entries.has(each + audience)));
    // The answer is from another process, or is an interceptor's own, such as a fallback. Only its keys can tell.
    // An output's key is no sign of another's answer once the handler has failed, or the store has admitted this call.
    const isAccountedFor = this.verdicts
      ? ![...this.verdicts.values()].includes(false)
      : this.hasReachedHandler;
    const { isSealed, call } = this.responder;
    const doubtsOutputs = !isAccountedFor && (canMiss || (ledger?.readsRequest ?? isSealed));
    // Until a route with no `@Returns` has been written here, its answer may be of any model.
    const isOfAnyModel = !isAccountedFor && this.plan.returns.length === 0 && !answered.has(this.plan);
    const types = isOfAnyModel
      ? modelClasses().flatMap((type) => soundNodeOf(type, call) ?? [])
      : [...this.plan.written, ...(ledger?.types ?? [])];
    const unwanted = personalFieldsIn(types).filter((field) => {
      const views = field.views.length > 0 ? this.pickedViews() : undefined;
      return (
        (views !== undefined && !isVisible(field, views)) || (doubtsOutputs && field.hooks?.takesContext)
      );
    });
    return !holdsAny(answer, unwanted);
  }

  /** Looks at an answer that has passed all other interceptors. Throws if it is not for this call. */
  check(answer: unknown): void {
    if (this.own) {
      // A cache may have stored what another interceptor made of the answer.
      if (answer !== this.own.answer) this.noteOwn(answer);
    } else if (!this.mayGet(answer)) {
      Logger.error(`${this.plan.name} ${CROSSING}`, undefined, 'StrictJson');
      throw new InternalServerErrorException();
    }
  }

  /** An answer with outputs is noted even if they read nothing, so that a later call need not doubt them. */
  private isPersonal(): boolean {
    const { plan } = this;
    return this.readsView || this.readsRequest || ledgers.has(plan) || plan.hasOutputs();
  }

  private pickedViews(): readonly string[] | undefined {
    try {
      return (scopes.get(this.context)?.responder ?? this.responder).pickViews(this.context, this.plan);
    } catch {
      // The function may need a user, whom this request lacks.
      return [];
    }
  }

  private ownAudience(): string {
    return this.audience(this.readsView ? this.views : undefined, this.readsRequest);
  }

  private audience(views: readonly string[] | undefined, readsRequest: boolean): string {
    return JSON.stringify([views, readsRequest && (this.requester ??= requesterOf(requestOf(this.context)))]);
  }

  /** Every audience that this call is in. */
  private audiences(): string[] {
    return [undefined, this.pickedViews()].flatMap((views) =>
      [false, true].map((reads) => this.audience(views, reads)),
    );
  }
}
