import {
  Check,
  CheckAsync,
  Email,
  Field,
  Flatten,
  MaxLength,
  Min,
  MinLength,
  Naming,
  ReadOnly,
  Rename,
  RequiredIf,
  Rest,
  Subtypes,
  t,
  Trim,
  validate,
  validateAsync,
  WriteOnly,
} from 'strict-mapper';
import { faults, issuesOf, model, places } from '../../support/outcomes.js';

class Address {
  @Field() @MinLength(2) cityName!: string;
}
@Naming('snake_case')
@Check((user: User) => user.emailAddress !== user.password || { path: 'emailAddress' })
class User {
  @Field(t.objectId) @ReadOnly() id!: string;
  @Field() @Email() emailAddress!: string;
  @Field() @WriteOnly() @MinLength(8) @Rename(['auth', 'secret']) password!: string;
  @Field() @Flatten() home!: Address;
  @Field([Address]) others: Address[] = [];
  @Field() @RequiredIf((self: User) => self.others.length > 1) mainIndex?: number;
  @Rest(Number) scores?: Record<string, number>;
}
const make = <T extends object>(type: new () => T, values: object) => Object.assign(new type(), values);
const sound = {
  emailAddress: 'ada@example.com',
  password: 'long enough',
  home: make(Address, { cityName: 'Oslo' }),
};

describe('validate', () => {
  it('gives the instance itself, which needs no read-only field yet', () => {
    const user = make(User, sound);
    expect((validate(user) as any).value).toBe(user);
  });

  it('gives every issue under property names, and shows no secret', () => {
    const others = [{ cityName: 'x' }, {}];
    const result = validate(
      make(User, { id: 'x', emailAddress: 'x', password: 'hunter2', home: {}, others, scores: { a: 'x' } }),
    );
    expect(places(result)).toEqual([
      'invalid_format id',
      'invalid_format emailAddress',
      'too_small password',
      'missing home.cityName',
      'too_small others[0].cityName',
      'missing others[1].cityName',
      'invalid_type scores.a',
    ]);
    expect(JSON.stringify(issuesOf(result))).not.toContain('hunter2');
    expect(places(validate(make(User, { ...sound, password: sound.emailAddress })))).toEqual([
      'custom emailAddress',
    ]);
    expect(places(validate(make(User, { ...sound, others: [sound.home, sound.home] })))).toEqual([
      'missing mainIndex',
    ]);
  });

  it('holds a nested subclass to its own rules, and names no wrapper of a tag', () => {
    class Flat extends Address {
      @Field() @Min(0) floor!: number;
    }
    @Subtypes(() => ({ dog: Dog }))
    abstract class Pet {}
    class Dog extends Pet {
      @Field() name!: string;
    }
    expect(
      places(validate(make(User, { ...sound, others: [make(Flat, { cityName: 'Oslo', floor: -1 })] }))),
    ).toEqual(['too_small others[0].floor']);
    expect(places(validate([new Dog()], { as: [Pet] }))).toEqual(['missing [0].name']);
  });

  it('refuses a plain object with no type, which it could not check, and a cycle', () => {
    expect(faults(() => validate(sound))[0]).toContain('needs an instance of a model');
    const Node: any = model({ next: [Field(() => Node)] });
    const node = new Node();
    expect(places(validate(Object.assign(node, { next: node })))).toEqual(['limit next']);
  });

  it('runs async checks only in validateAsync, each once', async () => {
    let calls = 0;
    const Base = model({ a: [Field(String)] }, [
      CheckAsync(async (_: any, { isOpen }: any) => (calls++, isOpen)),
    ]);
    class Sub extends Base {}
    const instance = make(Sub, { a: '' });
    expect(faults(() => validate(instance))[0]).toContain('Use validateAsync');
    expect(places(await validateAsync(instance, { as: Base, context: { isOpen: true } }))).toEqual([]);
    expect(places(await validateAsync(instance, { context: { isOpen: false } }))).toEqual(['custom']);
    expect(calls).toBe(2);
  });
});

it('validate runs no normaliser', () => {
  const Tag = model({ name: [Field(String), Trim(), MaxLength(1)] });
  expect(places(validate(make(Tag, { name: ' a ' })))).toEqual(['too_big name']);
});
