import { ValidationPipe } from '@nestjs/common';
import { Coerce, Field, Optional, t } from 'strict-mapper';
import { borrow } from 'strict-mapper/class-transformer';

@borrow()
class Part {
  @Field(String) @Optional() name?: string;
}
@borrow()
class Order {
  @Field(Number) @Optional() @Coerce() price?: number;
  @Field(t.int) @Optional() @Coerce() count?: number;
  @Field(Boolean) @Optional() @Coerce() paid?: boolean;
  @Field(Date) @Optional() due?: Date;
  @Field(String) @Optional() @Coerce() note?: string;
  @Field([Number]) @Optional() @Coerce() sizes?: number[];
  @Field(Part) @Optional() part?: Part;
  @Field(() => Part) @Optional() late?: Part;
  @Field([Part]) @Optional() parts?: Part[];
  @Field([[Part]]) @Optional() grid?: Part[][];
}
@borrow()
class Holder {
  @Field(Part) part!: Part;
}

const pipe = new ValidationPipe({ transform: true, whitelist: true });
const read = (input: object, metatype: new () => object = Order) =>
  pipe.transform(input, { type: 'body', metatype });
const REFUSED = { status: 400 };

describe('the old pipe, on a class with @borrow()', () => {
  test.each(['price', 'count', 'paid', 'due', 'note'])('makes no %s of a list or an object', async (key) => {
    for (const value of [[], [5], ['5'], [null], [[]], ['0', '1'], ['2020-01-02'], {}, { toString: 1 }])
      await expect(read({ [key]: value })).rejects.toMatchObject(REFUSED);
  });

  test.each([
    { sizes: [[]] },
    { sizes: [[5]] },
    { part: [] },
    { part: [[]] },
    { part: [{}] },
    { late: [] },
    { parts: {} },
    { parts: [[]] },
    { parts: [{}, [{}]] },
  ])('refuses %j', (input) => expect(read(input)).rejects.toMatchObject(REFUSED));

  test.each([{}, { part: [] }, { part: [[]] }])('refuses %j for a required model', (input) =>
    expect(read(input, Holder)).rejects.toMatchObject(REFUSED),
  );

  test('takes what the types do', async () => {
    const models = { part: {}, late: {}, parts: [{}], grid: [[{}]] };
    expect(await read({ price: '1.5', paid: 'false', due: '2020-01-02', sizes: ['2'], ...models })).toEqual({
      price: 1.5,
      paid: false,
      due: new Date('2020-01-02'),
      sizes: [2],
      ...models,
    });
  });
});
