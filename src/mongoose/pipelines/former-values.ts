/** A row that is written as a type has its values of a former type converted first, as a query's result has. */
import type { Schema } from 'mongoose';
import {
  cached,
  Decoder,
  FAIL,
  isContainer,
  isList,
  modelsEverIn,
  type Field,
  type Settings,
} from '../../core/internal.js';
import { bindingOf } from '../binding/binding.js';
import { isInTodaysForm } from '../hiding/rules/former-forms.js';
import { enterObject, isHiddenForm, rulesAt, type ValueRules } from '../hiding/rules/rules.js';
import { sourcesIn, type Shape } from './shapes.js';

const known = new WeakMap<Schema | Shape, boolean>();

const isRetyped = (schema: Schema): boolean =>
  cached(known, schema, () =>
    modelsEverIn([bindingOf(schema)?.node ?? []].flat()).some(({ fields }) =>
      fields.some(({ formerly }) => formerly),
    ),
  );

/** Whether a value of this shape may hold one of a former type. */
export const hasFormerTypes = (shape: Shape): boolean =>
  cached(known, shape, () => sourcesIn(shape).some(({ schema }) => isRetyped(schema)));

/** The stored form of what the field's `@Formerly` makes of a value, or `FAIL` if it makes nothing of it. */
export function convertedBy(field: Field | undefined, value: unknown, settings: Settings): unknown {
  if (!field?.formerly) return FAIL;
  const decoder = new Decoder(settings);
  return decoder.run(() => {
    const conversion = field.reader?.conversionOf(value, decoder);
    return conversion?.from ? conversion.value : FAIL;
  });
}

/** The value itself if nothing in it is of a former type, or else a copy. What is hidden and cannot be converted is left out. */
export function inTodaysForm(value: unknown, rules: ValueRules, settings: Settings): unknown {
  const { retyped = [], fetches } = rules;
  for (const member of retyped.filter((each) => !isInTodaysForm(each, retyped, value, fetches))) {
    const converted = convertedBy(member.stored, value, settings);
    if (converted !== FAIL) return converted;
  }
  const result = withParts(value, rules, settings);
  return isHiddenForm(rules, result) ? undefined : result;
}

function withParts(value: unknown, rules: ValueRules, settings: Settings): unknown {
  if (!isContainer(value)) return value;
  const scope = isList(value) ? undefined : enterObject({ ...rules, source: value });
  const entries = Object.entries(value);
  const parts = entries.map(([key, part]) =>
    inTodaysForm(part, scope ? rulesAt(scope, key) : rules, settings),
  );
  if (parts.every((part, index) => Object.is(part, entries[index]?.[1]))) return value;
  return scope ? Object.fromEntries(entries.map(([key], index) => [key, parts[index]])) : parts;
}
