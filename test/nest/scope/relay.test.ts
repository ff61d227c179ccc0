import fc from 'fast-check';
import {
  catchError,
  concat,
  concatMap,
  finalize,
  NEVER,
  of,
  Subject,
  tap,
  throwError,
  type Observable,
} from 'rxjs';
import { relay, type Steps } from '../../../src/nest/scope/relay.js';

class Failure {
  constructor(readonly error: unknown) {}
}

const withOperators: typeof relay = (source, { change, note, replaceError, onAbort }, state, onEnd) =>
  source.pipe(
    // An error takes its turn, as a result does.
    catchError((error) => concat(of(new Failure(error)), NEVER)),
    finalize(onEnd!),
    tap({ unsubscribe: () => onAbort!(state) }),
    concatMap((value) => {
      if (value instanceof Failure) {
        onAbort!(state);
        throw value.error;
      }
      const changed = change!(value, state);
      return changed instanceof Promise ? changed : [changed];
    }),
    tap((value) => note!(value, state)),
    catchError((error) => replaceError!(error, state) ?? throwError(() => error)),
  );

const RESULTS = ['plain', 'promised', 'thrown', 'rejected', 'refused'] as const;
const EVENTS = [...RESULTS, 'wait', 'complete', 'error', 'leave'] as const;
const settled = () => new Promise((resolve) => setImmediate(resolve));

/** What the subscriber gets, and what has happened at each pause. */
async function play(operator: typeof relay, events: readonly (typeof EVENTS)[number][]) {
  const log: unknown[] = [];
  const state = { isAborted: false, isOver: false };
  const steps: Steps<typeof state> = {
    change(value) {
      const text = String(value);
      if (/thrown|refused/.test(text)) throw new Error(text);
      if (text.startsWith('rejected')) return Promise.reject(new Error(text));
      return text.startsWith('promised') ? Promise.resolve(`${text}!`) : `${text}!`;
    },
    note: (value) => log.push(['noted', value]),
    replaceError: (error) =>
      String(error).includes('refused') ? Promise.reject(new Error(`for ${String(error)}`)) : undefined,
    onAbort: (given) => (given.isAborted = true),
  };
  const source = new Subject<unknown>();
  const subscription = operator(source, steps, state, () => (state.isOver = true)).subscribe({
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

  it('sends a result that is still being written before an error that came after it', async () => {
    const log = await play(relay, ['promised', 'plain', 'error']);
    expect(
      log.filter((each) => typeof each === 'string' || (Array.isArray(each) && each[0] !== 'noted')),
    ).toEqual(['promised 0!', 'plain 1!', ['Error: source', true]]);
  });

  it.each(['complete', 'error'] as const)('outlives a finalize that throws after %s', async (end) => {
    const source = new Subject<unknown>();
    const ends: string[] = [];
    const results: Observable<unknown> = relay(source, {}, undefined).pipe(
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
