import fc from 'fast-check';
import { catchError, concatMap, finalize, Subject, tap, throwError, type Observable } from 'rxjs';
import { relay, type Steps } from '../../../src/nest/scope/relay.js';

const withOperators: typeof relay = (source, { change, note, replaceError, onAbort }, onEnd) =>
  source.pipe(
    finalize(onEnd!),
    tap({ error: onAbort, unsubscribe: onAbort }),
    concatMap((value) => {
      const changed = change!(value);
      return changed instanceof Promise ? changed : [changed];
    }),
    tap(note),
    catchError((error) => replaceError!(error) ?? throwError(() => error)),
  );

const RESULTS = ['plain', 'promised', 'thrown', 'rejected', 'refused'] as const;
const EVENTS = [...RESULTS, 'wait', 'complete', 'error', 'leave'] as const;
const settled = () => new Promise((resolve) => setImmediate(resolve));

/** What the subscriber gets, and what has happened at each pause. */
async function play(operator: typeof relay, events: readonly (typeof EVENTS)[number][]) {
  const log: unknown[] = [];
  const state = { isAborted: false, isOver: false };
  const steps: Steps = {
    change(value) {
      const text = String(value);
      if (/thrown|refused/.test(text)) throw new Error(text);
      if (text.startsWith('rejected')) return Promise.reject(new Error(text));
      return text.startsWith('promised') ? Promise.resolve(`${text}!`) : `${text}!`;
    },
    note: (value) => log.push(['noted', value]),
    replaceError: (error) =>
      String(error).includes('refused') ? Promise.reject(new Error(`for ${String(error)}`)) : undefined,
    onAbort: () => (state.isAborted = true),
  };
  const source = new Subject<unknown>();
  const subscription = operator(source, steps, () => (state.isOver = true)).subscribe({
    next: (value) => log.push(value),
    error: (error) => log.push([String(error), state.isAborted]),
    complete: () => log.push('complete'),
  });
  for (const [index, event] of [...events, 'wait'].entries()) {
    if (event === 'wait') await settled();
    else if (event === 'complete') source.complete();
    else if (event === 'error') source.error(new Error('source'));
    else if (event === 'leave') subscription.unsubscribe();
    else source.next(`${event} ${index}`);
    log.push({ ...state, isObserved: source.observed });
  }
  return log;
}

describe('the relay of an interceptor', () => {
  it('does what the operators of RxJS do', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...EVENTS), { maxLength: 8 }), async (events) => {
        expect(await play(relay, events)).toEqual(await play(withOperators, events));
      }),
      { numRuns: 300 },
    ));

  it.each(['complete', 'error'] as const)('outlives a finalize that throws after %s', async (end) => {
    const source = new Subject<unknown>();
    const ends: string[] = [];
    const results: Observable<unknown> = relay(source, {}).pipe(
      finalize(() => {
        throw new Error('teardown');
      }),
    );
    results.subscribe({ complete: () => ends.push('complete'), error: () => ends.push('error') });
    source[end](undefined);
    // RxJS raises what nobody has caught from a timer.
    await new Promise((resolve) => setTimeout(resolve));
    expect(ends).toEqual([end]);
  });
});
