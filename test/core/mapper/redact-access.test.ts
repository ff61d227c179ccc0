import { inspect } from 'node:util';
import fc from 'fast-check';
import * as m from 'strict-mapper';
import { createMapper, deserialize, Field, redact, t } from 'strict-mapper';
import { cases, RUNS } from '../../support/generated-models.js';

const HIDDEN = '[hidden]';
const store = createMapper({ storage: true });

class Account {
  @Field() email!: string;
  @Field() @m.WritableBy('admin') role!: string;
  @Field() @m.WritableBy('admin') @m.Views('admin') remark!: string;
  @Field() @m.WriteOnly() password!: string;
  @Field() @m.ServerOnly() resetCode!: string;
}
const stored = { email: 'a', role: 'user', remark: 'SECRET', password: 'SECRET', resetCode: 'SECRET' };
const MASKED = { email: 'a', role: 'user', remark: HIDDEN, password: HIDDEN, resetCode: HIDDEN };

it('masks a server-only field, and shows one that only a view may write', () => {
  expect(redact(store.deserialize(Account, stored))).toEqual(MASKED);
  expect(redact({ ...stored })).toEqual(MASKED);
  expect(redact({ reset_code: 'SECRET', role: 'user' })).toEqual({ reset_code: HIDDEN, role: 'user' });
});

it('knows a plain copy that lacks a field which its sender could not write', () => {
  expect(redact({ email: 'a', remark: 'SECRET' })).toEqual({ email: 'a', remark: HIDDEN });
});

it('masks a patch in any view, and what the app adds to it', () => {
  expect(redact(deserialize(t.patch(Account), { role: 'b', remark: 'SECRET' }, { view: 'admin' }))).toEqual({
    role: 'b',
    remark: HIDDEN,
  });
  class Note {
    @Field() title!: string;
    @Field() text!: string;
    @Field() @m.Ignore({ in: 'json' }) digest!: string;
  }
  const patch = Object.assign(deserialize(t.patch(Note), { text: 'b' }), { digest: 'SECRET' });
  expect(redact(patch)).toEqual({ text: 'b', digest: HIDDEN });
});

it("masks the same on the client's side, which writes the password", () => {
  const client = createMapper({ side: 'client' });
  const account = client.deserialize(Account, { email: 'a', role: 'user', remark: 'SECRET' });
  expect(redact(client.applyPatch(account, { password: 'SECRET' }))).toEqual({
    ...MASKED,
    resetCode: undefined,
  });
  expect(redact(client.serialize({ email: 'a', password: 'SECRET' }, { as: Account }))).toEqual({
    email: 'a',
    password: HIDDEN,
  });
});

it('follows inheritance', () => {
  class Stricter extends Account {
    @m.ServerOnly() declare email: string;
  }
  class Opener extends Account {
    @Field() declare remark: string;
  }
  expect(redact(store.deserialize(Stricter, stored))).toEqual({ ...MASKED, email: HIDDEN });
  expect(redact(store.deserialize(Opener, { ...stored, remark: 'b' }))).toEqual({ ...MASKED, remark: 'b' });
});

it("masks what a place's class hides in an instance of another", () => {
  class Person {
    @Field() phone: string = 'SECRET';
  }
  class Minor extends Person {
    @m.Views('parent') declare phone: string;
  }
  class Lesson {
    @Field(Minor) pupil: Person = new Person();
  }
  expect(redact(new Lesson())).toEqual({ pupil: { phone: HIDDEN } });
});

it.each<[string, any]>([
  ['partialOf', m.partialOf(Account)],
  ['pickOf', m.pickOf(Account, ['email', 'role', 'remark'])],
  ['omitOf', m.omitOf(Account, ['remark', 'resetCode'])],
  ['intersectionOf', m.intersectionOf(m.pickOf(Account, ['email']), m.omitOf(Account, ['email']))],
])('masks an instance and a patch of %s, with the values that it left out', (_, type) => {
  class Derived extends type {}
  expect(redact(Object.assign(new Derived(), stored))).toEqual(MASKED);
  const patch = deserialize(t.patch(Derived), { role: 'user' }, { view: 'admin' });
  expect(redact(Object.assign(patch, { remark: 'SECRET' }))).toEqual({ role: 'user', remark: HIDDEN });
});

it('masks each hidden field of any generated model and its patches, and leaves the original', () => {
  const counts = { masked: 0, shown: 0 };
  // A generated property is named after its role.
  const look = (value: unknown): void => {
    expect(value).not.toBe('[unreadable]');
    if (typeof value !== 'object' || value === null) return;
    for (const [key, part] of value instanceof Map ? value : Object.entries(value)) {
      if (/^(writeOnly|views|serverOnly|byAdminUnseen|byRootHidden)\d+$/.test(key)) {
        expect([key, part]).toEqual([key, HIDDEN]);
        counts.masked++;
      } else if (part !== HIDDEN) counts.shown++;
      look(part);
    }
  };
  fc.assert(
    fc.property(cases({ roles: true }), ({ type, valid }) => {
      for (const input of valid) {
        const patch = m.tryDeserialize(t.patch(type), input, { view: ['admin', 'root'], readOnly: 'strip' });
        for (const value of [store.deserialize(type, input), ...(patch.ok ? [patch.value] : [])]) {
          const before = inspect(value, { depth: null });
          look(redact({ value }));
          expect(inspect(value, { depth: null })).toBe(before);
        }
      }
    }),
    RUNS,
  );
  expect(Math.min(counts.masked, counts.shown)).toBeGreaterThan(RUNS.numRuns);
});
