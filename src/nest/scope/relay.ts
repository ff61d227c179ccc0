import { Observable, type Subscription } from 'rxjs';
import { isThenable } from '../../core/internal.js';

/** What an interceptor does with the results of a call. */
export interface Steps {
  /** Changes each result, in order. Only a change that gives a promise is waited for. */
  readonly change?: (value: unknown) => unknown;
  /** Sees each result just before it is passed on. */
  readonly note?: (value: unknown) => void;
  /** Gives a promise that rejects with what is to take the place of an error, or else nothing. */
  readonly replaceError?: (error: unknown) => Promise<never> | undefined;
  /** The source has failed, or has been left before its end. */
  readonly onAbort?: () => void;
}

/**
 * Does the work of `finalize`, `concatMap`, `tap` and `catchError` with one subscriber. Each operator costs a call several
 * objects and closures, which for a small answer is more than writing it. Unlike `concatMap`, it lets no error overtake
 * a result.
 *
 * @param onEnd - The source has ended in any way, though a change may still be under way.
 */
export function relay(source: Observable<unknown>, steps: Steps, onEnd?: () => void): Observable<unknown> {
  const { change, note, replaceError, onAbort } = steps;
  return new Observable((subscriber) => {
    /** The results that are yet to be changed. They pile up only while a change is being waited for. */
    const waiting: unknown[] = [];
    let upstream: Subscription | undefined = undefined;
    let isBusy = false;
    let isComplete = false;
    /** The source's error, while it waits behind results that came before it. */
    let failure: { readonly error: unknown } | undefined = undefined;
    let isStopped = false;

    const stop = (): void => {
      if (isStopped) return;
      isStopped = true;
      if (!isComplete) {
        onAbort?.();
        onEnd?.();
      }
      upstream?.unsubscribe();
    };
    /** An interceptor's own `finalize` may throw. RxJS would raise that as an uncaught exception, where its operators pass it on. */
    const guarded = (step: () => void): void => {
      try {
        step();
      } catch (error) {
        fail(error);
      }
    };
    const reject = (error: unknown): void => {
      try {
        subscriber.error(error);
      } catch {
        // A teardown has thrown, after the subscriber had got the error.
      }
    };
    const fail = (error: unknown): void => {
      if (isStopped) return;
      const replaced = replaceError?.(error);
      guarded(stop);
      if (replaced) replaced.catch(reject);
      else reject(error);
    };
    const send = (value: unknown): void => {
      note?.(value);
      subscriber.next(value);
    };
    const drain = (): void => {
      while (waiting.length > 0 && !isBusy && !isStopped) {
        const value = waiting.shift();
        const changed = change ? change(value) : value;
        if (change && isThenable(changed)) {
          isBusy = true;
          Promise.resolve(changed).then(resume).catch(fail);
        } else send(changed);
      }
      if (isBusy || isStopped) return;
      if (failure) fail(failure.error);
      else if (isComplete) subscriber.complete();
    };
    const resume = (value: unknown): void => {
      if (!isStopped) send(value);
      isBusy = false;
      drain();
    };

    subscriber.add(stop);
    upstream = source.subscribe({
      next(value) {
        waiting.push(value);
        guarded(drain);
      },
      error(error: unknown) {
        failure = { error };
        guarded(drain);
      },
      complete() {
        isComplete = true;
        guarded(drain);
        onEnd?.();
      },
    });
    // eslint-disable-next-line @typescript-eslint/no-unnecessary-condition -- the source may give a result at once
    if (isStopped) upstream.unsubscribe();
  });
}
