import type { ExecutionContext } from '@nestjs/common';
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
import { isAnothersError, refusalOf } from './crossings.js';
import { fingerprintOf, requesterOf } from './fingerprints.js';
import { hasParts, holdsAny, personalFieldsIn } from './personal-fields.js';

/** What this process has written for a route whose answers differ between clients. */
interface Ledger {
  /** The fingerprint of each recent answer, alone, followed by each audience that it was written for, and by `WRITTEN`. */
  readonly entries: Set<string>;
  /** The types that its answers have been written as. A route with no `@Returns` has no other word on them. */
  readonly types: Set<TypeNode>;
  readsRequest: boolean;
}

/** Marks an answer as the module wrote it. What an interceptor makes of it may come out the same for anyone. */
const WRITTEN = 'written';
const MOST_ENTRIES = 15_000;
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

  /** Notes a result whose models have yet to be written. Its JSON may equal an answer with every field in it. */
  noteResult(result: unknown): void {
    this.own = { answer: result };
    answered.add(this.plan);
    // The handler has written it itself, with the injected mapper.
    if (this.readsRequest && this.types.length === 0) this.noteOwn(result);
  }

  /** Notes an answer that was made for this very call. */
  noteOwn(answer: unknown, isAsWritten: boolean = true): void {
    this.own = { answer };
    answered.add(this.plan);
    const { isEventStream, bypass } = this.plan;
    if (!this.isPersonal() || bypass || isRawBody(answer) || isItemStream(answer)) return;
    const ledger = cached(ledgers, this.plan, () => ({
      entries: new Set<string>(),
      types: new Set<TypeNode>(),
      readsRequest: false,
    }));
    for (const type of this.types) ledger.types.add(type);
    ledger.readsRequest ||= this.readsRequest;
    // An interceptor that replays events may give their data another id.
    for (const fingerprint of (isEventStream ? partsOf(answer) : [answer]).map(fingerprintOf)) {
      ledger.entries.add(fingerprint).add(fingerprint + this.ownAudience());
      if (isAsWritten) ledger.entries.add(fingerprint + WRITTEN);
    }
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
    if (known.length > 0) return known.every((each) => this.isInAudienceOf(each));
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
    if (this.own && answer === this.own.answer) return;
    if (this.own ? this.isAnothers(answer) : !this.mayGet(answer)) throw refusalOf(this.plan);
    // A cache may have stored what another interceptor made of the answer.
    if (this.own) this.noteOwn(answer, false);
  }

  /** Looks at an error that has passed all other interceptors. Gives a rejection if it is not for this call. */
  checkError(error: unknown): Promise<never> | undefined {
    return isAnothersError(error, this.context) ? Promise.reject(refusalOf(this.plan)) : undefined;
  }

  /** A call with an answer of its own may still be given another's, as where an interceptor merges two streams. */
  private isAnothers(answer: unknown): boolean {
    const ledger = ledgers.get(this.plan);
    if (ledger === undefined) return false;
    const personal = personalFieldsIn([...this.plan.written, ...ledger.types]);
    return partsOf(answer)
      .filter((part) => part !== this.own?.answer && holdsAny(part, personal))
      .map(fingerprintOf)
      .some((each) => ledger.entries.has(each + WRITTEN) && !this.isInAudienceOf(each));
  }

  private isInAudienceOf(fingerprint: string): boolean {
    return this.audiences().some((audience) => ledgers.get(this.plan)?.entries.has(fingerprint + audience));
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
