import { SCOPE_OPTION, scoped, type ScopeOption } from '../metadata/records.js';
import { optionFaults, TEXT } from '../options/option-faults.js';
import type { NamingStrategy } from '../options/options.js';
import { probe } from '../resolve/probe-creator.js';
import { SCHEMA_NAME, type Description } from '../schema/field-options.js';
import { TAG_OPTIONS, taggedNode, type TagOptions } from '../types/unions/tagged.js';
import type { Dictionary } from '../values/shapes.js';
import type { ModelDecorator } from './decorator-types.js';
import { bare, onClass } from './record-with.js';

/** A class decorator that is written bare, or with the representations that it applies in. */
export type ScopedModelFlag = ModelDecorator & ((options?: ScopeOption) => ModelDecorator);

function unknownKeys(label: string, policy: 'strip' | 'reject'): ScopedModelFlag {
  return bare(
    (options?: ScopeOption) =>
      onClass(optionFaults(label, options, SCOPE_OPTION), (record) =>
        record.unknown.unshift(scoped(policy, options)),
      ),
    ([target]) => typeof target === 'function',
  );
}

/** Unknown keys of this class and its subclasses are issues, whatever the options say. */
export const StrictUnknown: ScopedModelFlag = unknownKeys('@StrictUnknown', 'reject');

/** Unknown keys of this class and its subclasses are dropped, whatever the options say. */
export const IgnoreUnknown: ScopedModelFlag = unknownKeys('@IgnoreUnknown', 'strip');

/**
 * How the properties of this class and its subclasses become keys. `@Rename` beats it.
 *
 * An acronym is one word, and digits stay with the word before them: `homeURL` is `home_url`, and `line2Text` is
 * `line2_text`.
 */
export function Naming(strategy: NamingStrategy, options?: ScopeOption): ModelDecorator {
  return onClass(optionFaults('@Naming', options, SCOPE_OPTION), (record) =>
    record.namings.unshift(scoped(strategy, options)),
  );
}

/**
 * Makes this class stand for its subclasses, told apart by a tag.
 *
 * @example
 * \@Subtypes(() => ({ card: Card, bank: Bank }), { tag: 'type' })
 * abstract class Payment {}
 */
export function Subtypes(cases: () => object, options: TagOptions = {}): ModelDecorator {
  return onClass(optionFaults('@Subtypes', options, TAG_OPTIONS), (record) => {
    record.subtypes = { ...options, cases: cases as () => Dictionary, taggedNode };
  });
}

/**
 * Builds the instance from its checked fields, for classes that are immutable or have constructor arguments.
 * A throw becomes an issue. It must be pure, and subclasses do not inherit it.
 *
 * A getter with no setter is an ordinary field if the creator takes its value, and output only if not. To tell
 * which, the creator is called a few times with no real values when the model is built.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the fields' type is whatever the callback says
export function Creator<Fields = any>(create: (fields: Fields) => object): ModelDecorator;
export function Creator(create: (fields: unknown) => object, extra?: unknown): ModelDecorator {
  return onClass(optionFaults('@Creator', extra, {}), (record) => {
    record.creator = { create, probe };
  });
}

/**
 * The name and the description of this class in JSON Schema and OpenAPI. Subclasses do not inherit them.
 *
 * @example
 * \@Describe({ name: 'User', description: 'Someone who can sign in' })
 * class UserDto {}
 */
export function Describe(description: Description): ModelDecorator {
  return onClass(
    optionFaults('@Describe', description, { name: SCHEMA_NAME, description: TEXT }),
    (record) => {
      record.description = { ...description, ...record.description };
    },
  );
}
