import {
  applyPatch,
  Field,
  Flatten,
  InputError,
  MappingError,
  Min,
  Optional,
  serialize,
  serializeAsync,
  stringify,
  stringifyAsync,
  t,
  WriteOnly,
} from 'strict-mapper';
import { model, thrown } from '../../support/outcomes.js';

const User = model({ name: [Field(String)], password: [Field(String), WriteOnly()] });
const ada = Object.assign(new User(), { name: 'Ada', password: 'hunter2' });
const later = <T>(value: T) => Promise.resolve(value);

describe('a promise on the way out', () => {
  const Team = model({ lead: [Field(User)], deputy: [Field(User), Optional()], members: [Field([User])] });
  const team = Object.assign(new Team(), {
    lead: later(ada),
    deputy: later(undefined),
    members: later([later(ada)]),
  });

  it('is refused by the synchronous functions, wherever it is', () => {
    expect(thrown(() => serialize({ data: later(ada) }))).toEqual(['invalid_type data']);
    expect(thrown(() => stringify(team))).toEqual([
      'invalid_type lead',
      'invalid_type deputy',
      'invalid_type members',
    ]);
    expect(
      thrown(() => serialize({ then: () => undefined }, { as: model({ a: [Field(String), Optional()] }) })),
    ).toEqual(['invalid_type']);
    expect(
      thrown(() => serialize([later(1)], { as: [t.codec(String, { decode: Number, encode: String })] })),
    ).toEqual(['invalid_type [0]']);
    expect(() => serialize(later(1))).toThrow('use serializeAsync');
  });

  it('is awaited by the async ones, in fields, lists and wrappers, and what it gives is written by its rules', async () => {
    const written = { lead: { name: 'Ada' }, members: [{ name: 'Ada' }] };
    expect(await serializeAsync(team)).toStrictEqual(written);
    expect(await serializeAsync(later({ data: later(new Map([['a', later(team)]])) }))).toEqual({
      data: { a: written },
    });
    expect(await stringifyAsync(later([{ name: later('Ada'), salt: 1 }]), { as: [User] })).toBe(
      '[{"name":"Ada"}]',
    );
    const Flat = model({ user: [Field(User), Flatten()] });
    expect(await serializeAsync({ user: later(ada) }, { as: Flat })).toEqual({ name: 'Ada' });
  });

  it('is awaited together with its neighbours, and a getter that makes one is not called again and again', async () => {
    let running = 0;
    let most = 0;
    let calls = 0;
    class Post {
      @Field(Number) get likes(): any {
        calls++;
        most = Math.max(most, ++running);
        return new Promise((resolve) => setImmediate(() => resolve((running--, 7))));
      }
    }
    await serializeAsync([new Post()]);
    calls = 0;
    expect(await serializeAsync([new Post(), new Post(), new Post()])).toEqual(Array(3).fill({ likes: 7 }));
    expect([calls, most]).toEqual([3, 3]);
  });

  it('passes a rejection on, and reports a wrong value at its place', async () => {
    await expect(serializeAsync({ a: Promise.reject(new Error('down')) })).rejects.toThrow('down');
    await expect(serializeAsync({ name: later(1) }, { as: User })).rejects.toThrow(
      'name must be a string, got 1',
    );
  });
});

describe('InputError', () => {
  it('is what applyPatch throws, is a MappingError, and is not what other bad data throws', () => {
    const Box = model({ w: [Field(Number), Min(1)] });
    const patch = () => applyPatch(new Box(), { w: 0 });
    expect(patch).toThrow(InputError);
    expect(patch).toThrow(MappingError);
    expect(new MappingError([])).not.toBeInstanceOf(InputError);
    expect(new InputError([]).name).toBe('InputError');
  });
});

describe("an ORM's wrapper around a relation", () => {
  class Reference {
    name = 'only the key';
    isInitialized = () => true;
    unwrap = () => ada;
  }
  const collection = (isLoaded: boolean) => ({ isInitialized: () => isLoaded, getItems: () => [ada] });
  const Book = model({ author: [Field(User)], readers: [Field([User]), Optional()] });

  it('is written as what it holds, and a collection that was not loaded is absent', () => {
    const author = new Reference();
    expect(serialize({ author, readers: collection(true) }, { as: Book })).toEqual({
      author: { name: 'Ada' },
      readers: [{ name: 'Ada' }],
    });
    expect(stringify({ author, readers: collection(false) }, { as: Book })).toBe('{"author":{"name":"Ada"}}');
    expect(stringify({ author }, { as: Book })).toBe('{"author":{"name":"Ada"}}');
    expect(serialize({ author })).toEqual({ author: { name: 'Ada' } });
  });
});

it('heeds a promise inside a promise, which rejects while another is still awaited', async () => {
  const after = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
  const inner = after(1).then(() => Promise.reject(new Error('down')));
  const then = inner.then.bind(inner);
  let isHeeded = false;
  // Jest takes over the event for an unhandled rejection, so the handler itself is watched for.
  inner.then = (fulfilled, rejected) => ((isHeeded ||= rejected !== undefined), then(fulfilled, rejected));
  let wasHeeded = false;
  const slow = after(20).then(() => (wasHeeded = isHeeded));
  await expect(serializeAsync({ quick: later([{ inner }]), slow })).rejects.toThrow('down');
  expect(wasHeeded).toBe(true);
});
