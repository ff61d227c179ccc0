import { asSchema } from 'ai';
import { Ajv } from 'ajv';
import { Field, jsonSchema, Output, standardSchema, t } from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';
import {
  Answer,
  hookForm,
  Plan,
  planFormat,
  router,
  Search,
  Signup,
  Step,
  stepsIn,
  tanStackForm,
  yearOf,
} from './consumers.fixture.js';

const signup = { email: 'ada@example.com', password: 'hunter2', born: '1815-12-10T00:00:00.000Z' };

describe('a Standard Schema', () => {
  it("checks tRPC's input, and hides what it should in its output", async () => {
    const caller = router.createCaller({});
    expect(await caller.signUp(signup)).toEqual({ email: signup.email, born: signup.born });
    await expect(caller.signUp({ ...signup, email: 'x' })).rejects.toMatchObject({
      code: 'BAD_REQUEST',
      cause: { issues: [{ path: ['email'] }] },
    });
    await expect(caller.broken(signup)).rejects.toMatchObject({
      code: 'INTERNAL_SERVER_ERROR',
      cause: { issues: [{ path: ['born'] }] },
    });
  });

  it('for output is async only where it must be, and describes what it writes', async () => {
    const written = standardSchema(Signup, { io: 'output' })['~standard'];
    expect(written.validate({ ...signup, born: new Date(0) })).toEqual({
      value: { email: signup.email, born: new Date(0).toISOString() },
    });
    expect(written.jsonSchema.input({ target: 'draft-07' })).toEqual(
      jsonSchema(Signup, { io: 'output', target: 'draft-07' }),
    );
    const Late = model({ a: [Field(String), Output(async (self) => self.a)] });
    const { validate } = standardSchema(Late, { io: 'output' })['~standard'];
    expect([await validate({ a: 'x' }), await validate({ a: 1 })]).toMatchObject([
      { value: { a: 'x' } },
      { issues: [{ path: ['a'] }] },
    ]);
    expect(faults(() => standardSchema(Late, { io: 'out' as any }))[0]).toContain('"io"');
  });

  it('gives react-hook-form the instance, or an error for each field', async () => {
    const years: number[] = [];
    await yearOf(hookForm(signup), (year) => years.push(year))();
    expect(years).toEqual([1815]);
    let errors: unknown;
    await hookForm({ ...signup, password: signup.email, born: '' }).handleSubmit(
      String,
      (found) => (errors = found),
    )();
    expect(errors).toMatchObject({
      password: { message: 'is too easy' },
      born: { message: expect.stringContaining('must be a date') },
    });
  });

  it('gives TanStack Form an error for each field', async () => {
    const form = tanStackForm({ ...signup, email: 'x' });
    form.mount();
    await form.handleSubmit();
    expect(form.state.errorMap.onSubmit).toMatchObject({ email: [{ code: 'invalid_format' }] });
  });
});

describe('a tagged type in the SDK of a language model', () => {
  const plan = { steps: [{ kind: 'answer', score: 1, steps: [{ kind: 'search', query: 'a' }] }] };
  const wrong = [{ steps: [{ query: 'a' }] }, { steps: [{ kind: 'answer', query: 'a' }] }];
  const verdicts = (schema: any, values: unknown[]) =>
    values.map((value) => new Ajv().validate(schema, value));

  it("passes OpenAI's strict helper, and is read into instances", () => {
    expect(verdicts(planFormat.json_schema.schema, [plan, ...wrong])).toEqual([true, false, false]);
    const [answer] = stepsIn(JSON.stringify(plan));
    expect([answer!.constructor, (answer as Answer).steps[0]!.constructor]).toEqual([Answer, Search]);
  });

  it("still takes its values once Vercel's helper has closed its objects", async () => {
    const schema = asSchema(standardSchema(Plan));
    expect(verdicts(await schema.jsonSchema, [plan, ...wrong])).toEqual([true, false, false]);
    expect(await schema.validate!(plan)).toEqual({ success: true, value: expect.any(Plan) });
    const Wrapped = t.tagged({ one: Signup }, { tag: 'kind', content: 'data' });
    expect(verdicts(await asSchema(standardSchema(Step)).jsonSchema, plan.steps)).toEqual([true]);
    expect((await asSchema(standardSchema(Wrapped)).jsonSchema).additionalProperties).toBeUndefined();
  });

  it('needs no tag where a case is read by itself', () => {
    expect(jsonSchema(Search).required).toEqual(['query']);
  });
});
