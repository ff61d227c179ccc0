/** Why a property keeps its old decorators, inside `@borrow`. The summary says each once. */
export const REASONS = {
  disagrees: 'The rules accept other values than the declared type says. The rules were followed.',
  composed: "A decorator is composed, or is another package's.",
  transform: 'A @Transform, or a @Type that converts the value, has no exact equal.',
  presence: 'A condition, a custom rule or an initializer decides whether the value may be absent or null.',
  options: 'A decorator has groups, a message or other options with no equal, or that are made at run time.',
  exposure: 'Whether the property is read or shown depends on the call, or on the subclass.',
  type: 'The type is generic, or a class that is no model, or has no @Type or @ValidateNested.',
  docs: 'OpenAPI says something of the property that ours would not.',
  compiler: 'Our decorators would not compile on the property.',
} as const;

/** Names one cause of borrowing. */
export type Reason = keyof typeof REASONS;

/** Thrown from wherever the conversion of a property finds that ours might not do what the old decorators did. */
export class Unsure extends Error {
  constructor(readonly reason: Reason) {
    super(REASONS[reason]);
  }
}
