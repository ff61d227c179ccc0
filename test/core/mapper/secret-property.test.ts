import { inspect } from 'node:util';
import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { STYLES } from '../../support/generated-classes.js';
import type { Generated } from '../../support/generated-fields.js';
import { cases, RUNS } from '../../support/generated-models.js';
import { issuesOf, model } from '../../support/outcomes.js';

const MARK = 'ZQJXKV';
const good = `${MARK}-good`;
const bad = `${MARK}-bad`;
/** The hints of a login that omits its hint, and of one that sends it. */
const [OMITTED, SENT] = ['WXOMITTED', 'WXSENT'];

const isAda = (login: any) => login.name === 'Ada';

function refuse(text: unknown): any {
  if (JSON.stringify([text]).includes(bad)) throw new Error(`cannot use ${JSON.stringify(text)}`);
  return text;
}

/** The ways for a secret to be refused, each with a message that quotes it where the user's code words one. */
const RULES: Record<string, [onField: any[], onClass?: any[]]> = {
  pattern: [[m.Field(String), m.Pattern(/good/)]],
  union: [[m.Field(t.union(Number, t.codec(String, { decode: refuse, encode: String })))]],
  codec: [[m.Field(t.codec(String, { decode: refuse, encode: refuse }))]],
  nestedCall: [
    [
      m.Field(
        t.codec(String, {
          decode: (text) => m.deserialize(t.codec(String, { decode: refuse, encode: String }), text),
          encode: String,
        }),
      ),
    ],
  ],
  normaliser: [[m.Field(String), m.Normalize(refuse)]],
  check: [
    [
      m.Field(String),
      m.Check((text: string) => text === good || { message: `${text} is weak`, params: { text } }),
    ],
  ],
  lateCheck: [
    [m.Field(String), m.Check((text: string) => text === good || `${text} is weak`, { when: isAda })],
  ],
  lateConstraint: [[m.Field(t.with(String, m.Trim())), m.Pattern(/good/, { when: isAda })]],
  eagerCheck: [
    [m.Field(String), m.Output((login) => login.password)],
    [m.Check((login: any) => login.password !== bad || `refused ${login.password}`, { needs: ['password'] })],
  ],
  classCheck: [
    [m.Field(String)],
    [m.Check((login: any) => login.password !== bad || `refused ${login.password}`)],
  ],
};

const KINDS: Record<string, (login: any) => any> = {
  itself: (login) => login,
  redeclared: (login) => {
    class Stricter extends login {}
    Reflect.defineMetadata('design:type', String, Stricter.prototype, 'password');
    return m.decorate(Stricter, { password: [m.Pattern(/good/)] });
  },
  omitted: (login) => m.omitOf<any, string>(login, ['password']),
  partial: (login) => m.partialOf(login),
  inUnion: (login) => t.union(model({ password: [m.Field(Number)] }), login),
  inCodec: (login) => t.codec(login, { decode: refuse, encode: (same) => same }),
};

const CATCHALLS = { none: {}, rest: { others: [m.Rest()] }, source: { raw: [m.Source()] } };

function logins(password: fc.Arbitrary<string>): Generated[] {
  const input = fc
    .tuple(fc.boolean(), password)
    .map(([isShy, text]) => ({ name: isShy ? 'Ada' : 'Bo', password: text, hint: isShy ? OMITTED : SENT }));
  const hint = [m.Field(String), m.OmitIf((_, login) => isAda(login))];
  return Object.entries(STYLES).flatMap(([style, build]) =>
    Object.entries(RULES).flatMap(([rule, [onField, onClass = []]]) =>
      Object.entries(KINDS)
        // A subclass does not inherit a creator.
        .filter(([kind]) => kind !== 'redeclared' || style !== 'sealedOff')
        .flatMap(([kind, derive]) =>
          Object.entries(CATCHALLS).map(([catchall, more]) => {
            let type: unknown;
            const properties = {
              name: [m.Field(String)],
              password: [m.WriteOnly(), ...onField],
              hint,
              ...more,
            };
            return {
              label: [style, rule, kind, catchall].join('/'),
              input,
              type: () => (type ??= derive(build(properties, onClass))),
            };
          }),
        ),
    ),
  );
}

const reportOf = (issues: readonly m.Issue[], source: string) =>
  JSON.stringify(issues) + m.formatIssues(issues, { source }) + new m.MappingError(issues).message;

describe('a write-only value in any generated model', () => {
  // The properties below draw a few dozen of 1,770 kinds of login, and so pass most of the rules by.
  it.each(Object.keys(RULES))('is refused by the rule %s, and not quoted', (rule) => {
    const [{ type }] = logins(fc.constant(bad)).filter(
      ({ label }) => label === `plain/${rule}/itself/none`,
    ) as [Generated];
    const sourceOf = (name: string, password: string) => JSON.stringify({ name, password, hint: '' });
    expect(m.tryParse(type, sourceOf('Bo', good)).ok).toBe(true);
    const source = sourceOf('Ada', bad);
    expect(reportOf(issuesOf(m.tryParse(type, source)), source)).not.toContain(MARK);
  });

  it('is in no output, sealed or not, and nor is an omitted one, though storage keeps both', () => {
    const counts = { stored: 0, omitted: 0, sent: 0 };
    const undo = m.sealModels();
    try {
      fc.assert(
        fc.property(cases({ leaves: logins(fc.constant(good)) }), ({ type, valid }) => {
          for (const input of valid) {
            const instance = m.deserialize(type, input) as object;
            const outputs = [
              m.stringify(instance),
              m.stringify({ data: [instance] }),
              JSON.stringify(instance),
              m.stringify(instance, { as: m.partialOf(type) }),
              m.stringify(m.applyPatch(instance, {})),
            ];
            for (const output of [...outputs, inspect(instance, { depth: null })])
              expect(output).not.toContain(MARK);
            for (const output of outputs) expect(output).not.toContain(OMITTED);
            const stored = m.stringify(instance, { storage: true });
            if (stored.includes(MARK)) counts.stored++;
            if (stored.includes(OMITTED)) counts.omitted++;
            if (outputs.every((output) => output.includes(SENT))) counts.sent++;
          }
        }),
        { ...RUNS, numRuns: RUNS.numRuns * 2 },
      );
    } finally {
      undo();
    }
    expect(counts.stored).toBeGreaterThan(RUNS.numRuns / 2);
    expect(Math.min(counts.omitted, counts.sent)).toBeGreaterThan(RUNS.numRuns / 10);
  });

  it('is in no issue, message or excerpt, whatever is wrong with it or around it', () => {
    let refused = 0;
    const inserts = fc.constantFrom(
      '',
      ',',
      '"',
      '}',
      ']',
      '{',
      '[',
      '\\',
      ':',
      '\n',
      "'",
      '"x":1,',
      '\u0001',
    );
    const edits = fc.array(
      fc.tuple(fc.noBias(fc.nat()), fc.integer({ min: -16, max: 30 }), fc.nat(1), inserts),
      { minLength: 8, maxLength: 8 },
    );
    fc.assert(
      fc.property(
        cases({ leaves: logins(fc.constantFrom(good, bad)) }),
        edits,
        fc.constantFrom(0, 2),
        fc.constantFrom('strip', 'reject' as const),
        ({ type, valid, damaged }, changes, indent, unknown) => {
          const text = JSON.stringify(valid[0], null, indent);
          const keys = Array.from(text.matchAll(/"password"/g), ({ index }) => index);
          const broken = changes.flatMap(([which, offset, length, insert]) => {
            const at = Math.max(0, (keys[which % keys.length] ?? which % text.length) + offset);
            return [text.slice(0, at) + insert + text.slice(at + length)];
          });
          const repeated = text.replace('"password":', `"password":"${good}","password":`);
          const twiceEncoded = JSON.stringify(
            Object.fromEntries(
              Object.entries(valid[0] as object).map(([key, value]) => [
                key,
                value?.password ? JSON.stringify(value) : value,
              ]),
            ),
          );
          for (const source of [
            ...[...valid, ...damaged].map((input) => JSON.stringify(input, null, indent)),
            ...broken,
            repeated,
            twiceEncoded,
          ]) {
            const result = m.tryParse(type, source, { unknown });
            if (result.ok || !source.includes(MARK)) continue;
            refused++;
            const shown = reportOf(result.issues, source);
            if (shown.includes(MARK)) throw new Error(`${source}\ngave\n${shown}`);
          }
        },
      ),
      RUNS,
    );
    expect(refused).toBeGreaterThan(RUNS.numRuns * 3);
  });
});
