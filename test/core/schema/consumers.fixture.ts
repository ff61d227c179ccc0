import { standardSchemaResolver } from '@hookform/resolvers/standard-schema';
import { FormApi } from '@tanstack/form-core';
import { initTRPC, type inferRouterOutputs } from '@trpc/server';
import { Output as AiOutput, tool } from 'ai';
import { standardResponseFormat } from 'openai/helpers/standard-schema';
import { createFormControl } from 'react-hook-form';
import { Check, Email, Field, MinLength, standardSchema, Subtypes, t, WriteOnly } from 'strict-mapper';

// This file is both compiled, with no cast, and run.

@Check((self: Signup) => self.password !== self.email || { message: 'is too easy', path: 'password' }, {
  needs: ['email', 'password'],
})
export class Signup {
  @Field(String) @Email() email!: string;
  @Field(String) @MinLength(4) @WriteOnly() password!: string;
  @Field(Date) born!: Date;
}

@Subtypes(() => ({ search: Search, answer: Answer }), { tag: 'kind' })
export abstract class Step {}
export class Search extends Step {
  @Field(String) query!: string;
}
export class Answer extends Step {
  @Field(t.int) score!: number;
  @Field([() => Step]) steps!: Step[];
}
export class Plan {
  @Field([Step]) steps!: Step[];
}

const trpc = initTRPC.create();
const procedure = trpc.procedure
  .input(standardSchema(Signup))
  .output(standardSchema(Signup, { io: 'output' }));
export const router = trpc.router({
  signUp: procedure.mutation(({ input }) => {
    const born: Date = input.born;
    // @ts-expect-error The input is typed.
    String(input.name);
    return { ...input, born, salt: 'x' };
  }),
  broken: procedure.query(({ input }) => ({ email: input.email })),
});
export const bornOf = (output: inferRouterOutputs<typeof router>['signUp']): string => output.born;

export const hookForm = (defaultValues: { email: string; password: string; born: string }) =>
  createFormControl({ defaultValues, resolver: standardSchemaResolver(standardSchema(Signup)) });
export const typedHookForm = () =>
  createFormControl<Signup>({ resolver: standardSchemaResolver(standardSchema(Signup)) });
export const yearOf = (form: ReturnType<typeof hookForm>, onYear: (year: number) => void) =>
  form.handleSubmit((signup) => onYear(signup.born.getUTCFullYear()));

export const tanStackForm = (defaultValues: { email: string; password: string; born: string }) =>
  new FormApi({ defaultValues, validators: { onSubmit: standardSchema(Signup) } });

export const planFormat = standardResponseFormat(standardSchema(Plan), 'plan');
export const stepsIn = (text: string): Step[] => planFormat.$parseRaw(text).steps;
export const planOutput = AiOutput.object({ schema: standardSchema(Plan) });
export const planTool = tool({ inputSchema: standardSchema(Plan), execute: (plan) => plan.steps.length });
