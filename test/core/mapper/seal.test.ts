import { Console } from 'node:console';
import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import {
  createMapper,
  deserialize,
  Field,
  Ignore,
  Optional,
  sealModels,
  Source,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, model, thrown } from '../../support/outcomes.js';
import { withStandardDecorators } from '../../support/standard-decorators.js';

class User {
  @Field() fullName!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') @Optional() email?: string;
  @Field(() => User) @Optional() boss?: User;
}
const user = () => deserialize(User, { fullName: 'Ada', password: 'hunter2', email: 'a@b.c' });

let undo = (): void => undefined;
afterEach(() => undo());

describe('sealModels', () => {
  it('makes JSON.stringify write a model by its rules, with the options and with no view', () => {
    undo = sealModels({ naming: 'snake_case', view: 'admin' });
    expect(JSON.stringify({ all: [user()] })).toBe('{"all":[{"full_name":"Ada"}]}');
    expect(Object.keys(User.prototype)).toEqual([]);
  });

  it('reaches classes that are defined later, subclasses and standard decorators', () => {
    const Early = withStandardDecorators(
      'class Early { @m.Field(String) @m.WriteOnly() pin = "1"; } return Early;',
    );
    undo = sealModels();
    const Late = model({ pin: [Field(String), WriteOnly()] });
    class Admin extends User {}
    const instances = [new Early(), deserialize(Late, { pin: '1' }), Object.assign(new Admin(), user())];
    expect(JSON.stringify(instances)).toBe('[{},{},{"fullName":"Ada"}]');
  });

  it("keeps a class's own toJSON, before and after", () => {
    class Own {
      @Field() a: number = 1;
      toJSON() {
        return 'own';
      }
    }
    undo = sealModels();
    expect(JSON.stringify(new Own())).toBe('"own"');
    undo();
    expect(JSON.stringify(new Own())).toBe('"own"');
  });

  it('masks write-only values when an instance is printed, also in a cycle, a source or a backing property', () => {
    class Login {
      stored = '';
      @Source() raw!: object;
      @Field() @WriteOnly() get password(): string {
        return this.stored;
      }
      set password(value) {
        this.stored = value;
      }
    }
    undo = sealModels();
    const ada = user();
    ada.boss = ada;
    expect(inspect(ada, { depth: null, breakLength: Infinity })).toBe(
      "<ref *1> User { fullName: 'Ada', password: [hidden], email: 'a@b.c', boss: [Circular *1] }",
    );
    expect(inspect(deserialize(Login, { password: 'hunter2' }))).toBe(
      'Login { stored: [hidden], raw: [hidden] }',
    );
    expect(ada.password).toBe('hunter2');
  });

  it('leaves storage whole, and is undone when the last seal is', () => {
    const first = sealModels();
    undo = sealModels({ naming: 'snake_case' });
    expect(createMapper({ storage: true }).stringify(user())).toMatch('hunter2');
    first();
    first();
    expect(JSON.stringify(user())).toBe('{"full_name":"Ada"}');
    undo();
    expect(['toJSON' in User.prototype, 'toJSON' in model({ a: [Field(t.int)] }).prototype]).toEqual([
      false,
      false,
    ]);
  });

  it('refuses to write by the rules of storage', () => {
    expect(faults(() => sealModels({ storage: true }))[0]).toMatch('storage');
  });
});

it('writes an instance that lacks a required field, and masks what the API ignores', () => {
  class Draft {
    @Field() id!: string;
    @Ignore() salt = 'pepper';
    @Field(String) @Ignore({ in: 'mongo' }) note = 'hi';
  }
  const unseal = sealModels();
  const shown = [JSON.stringify(new Draft()), inspect(new Draft())];
  unseal();
  expect(shown).toEqual(['{"note":"hi"}', expect.stringMatching(/salt: \[hidden\], note: 'hi'/)]);
});

it('has JSON.stringify throw on a value of the wrong type', () => {
  undo = sealModels();
  expect(thrown(() => JSON.stringify(Object.assign(user(), { fullName: 7 })))).toEqual([
    'invalid_type fullName',
  ]);
});

it('does not mask console.table', () => {
  undo = sealModels();
  const printed = new PassThrough();
  new Console(printed).table([user()]);
  expect(String(printed.read())).toContain('hunter2');
});
