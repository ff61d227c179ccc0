import { Field, Format, formatIssues, t, tryDeserialize, tryParse, Unique, Url } from 'strict-mapper';
import { issuesOf, model, places } from '../../support/outcomes.js';

const verdict = (type: any, rule: any, value: unknown) =>
  places(tryDeserialize(model({ a: [Field(type), rule] }), { a: value })).join();

describe('a rule', () => {
  it('finishes on megabytes made to make a pattern backtrack', () => {
    const names = [
      'date-time',
      'date',
      'time',
      'duration',
      'email',
      'hostname',
      'ipv4',
      'ipv6',
      'uri',
      'uuid',
    ] as const;
    const texts = ['a', 'a.', '1', 'a@', ':', '/', '%41', '@'].flatMap((unit) =>
      ['', 'P', 'http://', 'a:', '00:00:00.', 'http://[v'].map(
        (start) => `${start}${unit.repeat(500_000)}\n#\n`,
      ),
    );
    for (const rule of [...names.map((name) => Format(name)), Url()]) {
      for (const text of texts) expect(verdict(String, rule, text)).toBe('invalid_format a');
    }
  });

  it('finds a repeat among 200,000 objects', () => {
    const items = Array.from({ length: 200_000 }, (_, id) => ({ id }));
    expect(verdict([t.json], Unique(), [...items, { id: 5 }])).toBe('not_unique a[200000]');
  });
});

describe('an excerpt', () => {
  it('cuts one line of 10 MB to fit', () => {
    const source = `[${'1,'.repeat(2_500_000)}"x"${',1'.repeat(2_500_000)}]`;
    const [heading, excerpt = '', caret = ''] = formatIssues(issuesOf(tryParse([Number], source)), {
      source,
    }).split('\n');
    expect(heading).toBe('line 1, column 5000002: [2500000] must be a number, got "x"');
    expect(excerpt.length).toBeLessThanOrEqual(80);
    expect(excerpt.slice(caret.indexOf('^'))).toMatch(/^"x",1.*…$/);
  });
});
