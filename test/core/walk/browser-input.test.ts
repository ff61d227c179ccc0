import {
  deserialize,
  Email,
  Enum,
  Field,
  Flatten,
  Format,
  MinLength,
  Optional,
  Pattern,
  t,
  tryDeserialize,
  Url,
} from 'strict-mapper';
import { issuesOf, messages, model, places } from '../../support/outcomes.js';

const read = (decorators: any[], query: string) =>
  tryDeserialize(model({ a: decorators }), new URLSearchParams(query), { from: 'form' });
const cities = Enum(['Paris, FR', 'Oslo', 'Rome'], { each: true });

describe('commas in a form', () => {
  it.each<[string, any, unknown]>([
    ['a=1,2&a=3', Field([t.int]), [1, 2, 3]],
    ['a=1, 2', Field([t.int]), [1, 2]],
    ['a=100,200', Field([t.int]), [100, 200]],
    ['a=1,2', Field([Number]), [1, 2]],
    ['a=1.5,2.5&a=3', Field([Number]), [1.5, 2.5, 3]],
    ['a=12, 50', Field([t.decimal]), ['12', '50']],
    ['a=48,2', Field(t.tuple(t.decimal, t.decimal)), ['48', '2']],
    ['a=Paris, FR&a=Oslo', cities, ['Paris, FR', 'Oslo']],
    ['a=Paris, FR', cities, ['Paris, FR']],
    ['a=Oslo, Rome', cities, ['Oslo', 'Rome']],
  ])('separate the items of %s', (query, decorator, a) => {
    expect(read([decorator], query)).toEqual({ ok: true, value: { a } });
  });

  it.each<[string, any, number]>([
    ['a=12,50&a=3,99', [t.decimal], 2],
    ['a=12,50&a=3,99', t.set(t.nullable(Number)), 2],
    ['a=12,50', [t.decimal], 1],
    ['a=1,500', [t.decimal], 1],
    ['a=1.234,56', [t.decimal], 1],
    ['a=12,05', [Number], 1],
    ['a=1,000', [t.int], 1],
  ])('are not guessed at in %s', (query, type, count) => {
    expect(messages(read([Field(type)], query))).toEqual(
      Array(count).fill(expect.stringContaining('a comma is ambiguous')),
    );
  });
});

describe('a control that was left blank', () => {
  const Link = t.codec(String, { decode: (text) => new URL(text), encode: String });

  it.each<[string, any[]]>([
    ['an email address', [Field(String), Email()]],
    ['a URL', [Field(String), Url()]],
    ['a length', [Field(String), MinLength(2)]],
    ['a codec', [Field(Link)]],
  ])('is absent where it is optional and must be %s, and an issue where it is required', (_, decorators) => {
    expect(read([...decorators, Optional()], 'a=')).toEqual({ ok: true, value: {} });
    expect(places(read(decorators, 'a='))).toHaveLength(1);
    expect(
      places(tryDeserialize(t.patch(model({ a: decorators })), { a: '' }, { from: 'form' })),
    ).toHaveLength(1);
    expect(places(tryDeserialize(model({ a: [...decorators, Optional()] }), { a: '' }))).toHaveLength(1);
  });

  it('does not call for the rest of an optional flattened model', () => {
    const Contact = model({ email: [Field(String), Email()] });
    expect(read([Field(Contact), Flatten(), Optional()], 'email=')).toEqual({ ok: true, value: {} });
  });
});

describe('what a browser sends', () => {
  it.each<[string, any, unknown]>([
    ['a=0&a=1', Boolean, true],
    ['a=false&a=on', t.nullable(Boolean), true],
    ['a=.5', Number, 0.5],
    ['a=-.50', t.decimal, '-0.50'],
    ['a=01', t.enum([1, 2]), 1],
  ])('reads %s', (query, type, a) => {
    expect(read([Field(type)], query)).toEqual({ ok: true, value: { a } });
  });

  it.each(['a=1&a=0', 'a=0&a=1&a=1', 'a=0&a=x'])('does not take %s for a checkbox', (query) => {
    expect(places(read([Field(Boolean)], query))).toEqual(['invalid_type a']);
  });
});

describe('a date and time', () => {
  const instant = new Date('2026-03-01T08:30:00Z');

  it.each([
    '2026-03-01 09:30:00+01',
    '2026-03-01T09:30:00+0100',
    '2026-03-01T08:30Z',
    '2026-03-01 09:30:00.000 +0100',
    '2026-03-01 08:30:00 UTC',
    '2026-03-01T03:00-05:30',
  ])('is read from %s with coercion or from a form, escaped or not, and never from plain JSON', (text) => {
    expect(deserialize(Date, text, { coerce: true })).toEqual(instant);
    for (const query of [`a=${text}`, `a=${encodeURIComponent(text)}`])
      expect(read([Field(Date)], query)).toEqual({ ok: true, value: { a: instant } });
    expect(places(tryDeserialize(Date, text))).toEqual(['invalid_format']);
  });

  it.each([
    ['2026-03-01 09:30', 'missing_zone'],
    ['2026-02-30 09:30Z', 'no_such_day'],
    ['2026-03-01 09:30:00 EST', expect.any(String)],
    ['2026-03-01 25:30Z', undefined],
  ])('is still refused as %s', (text, reason) => {
    expect((issuesOf(tryDeserialize(Date, text, { coerce: true }))[0]!.params as any).reason).toEqual(reason);
  });
});

describe('a plus that was not escaped', () => {
  it.each<[string, any[]]>([
    ['a=2026-03-01T09:30:00+02:00', [Field(String), Format('date-time')]],
    ['a=ada+news@example.com', [Field(String), Email()]],
    ['a=+3312345', [Field(String), Pattern(/^\+\d+$/)]],
    ['a=ab+c', [Field(t.bytes)]],
  ])('is named in the issue for %s', (query, decorators) => {
    expect(messages(read(decorators, query))).toEqual([expect.stringContaining('%2B')]);
  });
});

describe('@Url', () => {
  const accepts = (a: string, protocols?: string[]) =>
    tryDeserialize(model({ a: [Field(String), Url({ protocols })] }), { a }).ok;

  it.each([
    'https://a.example/?filter[name]=x',
    'https://a.example/css?family=A|B',
    'https://a.example/?q={a}^#x[1]',
    'http://my_host.example.:65535',
    'http://u:p@127.0.0.1/',
    'http://[::1]:80',
    'http://localhost:',
  ])('accepts %s', (url) => {
    expect(accepts(url)).toBe(true);
  });

  it.each([
    'http://a.example:99999',
    'http://.',
    'http://www.example,com',
    'http://a..example',
    'http://-',
    'http://1.2.3.999',
    'http://a|b/',
    'http://[v1.x]/',
    'http://a.example/a b',
    'http://a.example\\@b.example',
  ])('refuses %s', (url) => {
    expect(accepts(url)).toBe(false);
  });

  it('leaves the hosts of other schemes to them', () => {
    expect([accepts('mongodb://a,b/db', ['mongodb']), accepts('redis://a:99999', ['redis'])]).toEqual([
      true,
      false,
    ]);
  });
});

it.each(['a=12,50, 13,20', 'a=1.234,50', 'a=1,234.50', 'a[]=12,50'])(
  'does not split %s into more numbers than were meant',
  (query) => {
    expect(issuesOf(read([Field([Number])], query))[0]!.params).toMatchObject({
      reason: 'ambiguous_separator',
    });
  },
);

it('says that a URL needs escapes, where that is all that it lacks', () => {
  const reasons = ['https://example.com/café crème', 'café'].map(
    (a) => (issuesOf(tryDeserialize(model({ a: [Field(String), Url()] }), { a }))[0]!.params as any).reason,
  );
  expect(reasons).toEqual(['unescaped_text', undefined]);
});

describe('a comma between digits', () => {
  it.each<[string, any, unknown]>([
    ['a=12,50', Number, [12, 50]],
    ['a=1,500', Number, [1, 500]],
    ['a=1,500', t.int, [1, 500]],
    ['a=1,500', BigInt, [1n, 500n]],
    ['a=1, 000', t.int, [1, 0]],
  ])('separates the items of %s, which looks like a list', (query, item, a) => {
    expect(read([Field([item])], query)).toEqual({ ok: true, value: { a } });
  });

  it.each<[string, any]>([
    ['Number', Number],
    ['t.int', t.int],
    ['t.decimal', t.decimal],
    ['BigInt', BigInt],
  ])('is an issue for %s where it is likely a mark', (_, item) => {
    for (const query of ['a=1,000', 'a=1.234,50']) expect(read([Field([item])], query).ok).toBe(false);
  });
});
