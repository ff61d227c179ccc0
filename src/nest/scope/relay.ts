import { Observable, type Subscriber, type Subscription } from 'rxjs';
import { isThenable } from '../../core/internal.js';

/** What an interceptor does with the results of a call. Each step is given the call's state, so all calls can share the steps. */
export interface Steps<State> {
  /** Changes each result, in order. Only a change that gives a promise is waited for. */
  readonly change?: (value: unknown, state: State) => unknown;
  /** Sees each result just before it is passed on. */
  readonly note?: (value: unknown, state: State) => void;
  /** Gives a promise that rejects with what is to take the place of an error, or else nothing. */
  readonly replaceError?: (error: unknown, state: State) => Promise<never> | undefined;
  /** The source has failed, or has been left before its end. */
  readonly onAbort?: (state: State) => void;
}

/** One subscription to a relay. */
class Relay<State> {
  private upstream: Subscription | undefined = undefined;
  /** The results that have come while an earlier one was being changed. */
  private waiting: unknown[] | undefined = undefined;
  private isBusy: boolean = false;
  private isComplete: boolean = false;
  /** The source's error, while it waits behind results that came before it. */
  private failure: { readonly error: unknown } | undefined = undefined;
  private isStopped: boolean = false;

  constructor(
    private readonly subscriber: Subscriber<unknown>,
    private readonly steps: Steps<State>,
    private readonly state: State,
    private readonly onEnd: (() => void) | undefined,
  ) {}

  follow(source: Observable<unknown>): void {
    this.subscriber.add(this);
    this.upstream = source.subscribe({
      next: (value) => {
        if (this.isBusy || this.waiting?.length) (this.waiting ??= []).push(value);
        else this.pass(value);
      },
      error: (error: unknown) => {
        this.failure = { error };
        this.drain();
      },
      complete: () => {
        this.isComplete = true;
        this.drain();
        this.onEnd?.();
      },
    });
    // The source may give a result at once.
    if (this.isStopped) this.upstream.unsubscribe();
  }

  unsubscribe(): void {
    if (this.isStopped) return;
    this.isStopped = true;
    if (!this.isComplete) {
      this.steps.onAbort?.(this.state);
      this.onEnd?.();
    }
    this.upstream?.unsubscribe();
  }

  private pass(value: unknown): void {
    if (this.isStopped) return;
    const { change } = this.steps;
    try {
      const changed = change ? change(value, this.state) : value;
      if (change && isThenable(changed)) this.waitFor(changed);
      else this.send(changed);
    } catch (error) {
      this.fail(error);
    }
  }

  private waitFor(changed: PromiseLike<unknown>): void {
    this.isBusy = true;
    Promise.resolve(changed)
      .then((value) => {
        if (!this.isStopped) this.send(value);
        this.isBusy = false;
        this.drain();
      })
      .catch((error: unknown) => {
        this.fail(error);
      });
  }

  private send(value: unknown): void {
    this.steps.note?.(value, this.state);
    this.subscriber.next(value);
  }

  private drain(): void {
    while (this.waiting?.length && !this.isBusy) this.pass(this.waiting.shift());
    if (this.isBusy || this.isStopped) return;
    try {
      if (this.failure) this.fail(this.failure.error);
      else if (this.isComplete) this.subscriber.complete();
    } catch (error) {
      // An interceptor's own `finalize` may throw. RxJS would raise that as an uncaught exception, where its operators pass it on.
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    if (this.isStopped) return;
    const replaced = this.steps.replaceError?.(error, this.state);
    const reject = (reason: unknown): void => {
      try {
        this.subscriber.error(reason);
      } catch {
        // A teardown has thrown, after the subscriber had got the error.
      }
    };
    try {
      this.unsubscribe();
    } catch {
      // A teardown has thrown, which must not take the place of the error.
    }
    if (replaced) replaced.catch(reject);
    else reject(error);
  }
}

/**
 * Does the work of `finalize`, `concatMap`, `tap` and `catchError` with one subscriber. Each operator costs a call several
 * objects and closures, which for a small answer is more than writing it. Unlike `concatMap`, it lets no error overtake
 * a result.
 *
 * @param onEnd - The source has ended in any way, though a change may still be under way.
 */
export function relay<State>(
  source: Observable<unknown>,
  steps: Steps<State>,
  state: State,
  onEnd?: () => void,
): Observable<unknown> {
  return new Observable((subscriber) => {
    new Relay(subscriber, steps, state, onEnd).follow(source);
  });
}
