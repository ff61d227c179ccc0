// A shape as each peer's schema. Every reader gives its result, or undefined for an invalid value.
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { type } from 'arktype';
import fastJson from 'fast-json-stringify';
import * as v from 'valibot';
import * as z from 'zod';
import { theirClass, transformAndValidate } from './classes.js';

const mapFields = ({ fields }, change) =>
  Object.fromEntries(Object.entries(fields).map(([key, shape]) => [key, change(shape)]));

/** Picks the function of a case by its tag, for peers that have no fast way of their own. */
function byTag(shape, make) {
  if (shape.kind !== 'tagged') return make(shape);
  const made = new Map(
    shape.cases.flatMap((each, _, __, one = make(each)) =>
      each.fields[shape.tag].values.map((name) => [name, one]),
    ),
  );
  return (value) => made.get(value[shape.tag])(value);
}

export function zod(shape, strict) {
  const inner = (each) => zod(each, strict);
  let schema = {
    string: () => (shape.format ? z[shape.format]() : z.string()),
    int: z.int,
    number: z.number,
    boolean: z.boolean,
    date: () => z.iso.datetime({ offset: true }).transform((text) => new Date(text)),
    enum: () => z.enum(shape.values),
    list: () => z.array(inner(shape.item)),
    record: () => z.record(z.string(), inner(shape.item)),
    object: () => (strict ? z.strictObject : z.object)(mapFields(shape, inner)),
    tagged: () => z.discriminatedUnion(shape.tag, shape.cases.map(inner)),
  }[shape.kind]();
  if ('min' in shape) schema = schema.min(shape.min);
  if ('max' in shape) schema = schema.max(shape.max);
  if (shape.nullable) schema = schema.nullable();
  return shape.optional ? schema.optional() : schema;
}

function valibot(shape, strict) {
  const inner = (each) => valibot(each, strict);
  const [least, most] = shape.kind === 'string' ? [v.minLength, v.maxLength] : [v.minValue, v.maxValue];
  const steps = {
    string: () => [v.string(), shape.format && v[shape.format]()],
    int: () => [v.number(), v.safeInteger()],
    number: () => [v.number()],
    boolean: () => [v.boolean()],
    date: () => [v.string(), v.isoTimestamp(), v.transform((text) => new Date(text))],
    enum: () => [v.picklist(shape.values)],
    list: () => [v.array(inner(shape.item))],
    record: () => [v.record(v.string(), inner(shape.item))],
    object: () => [(strict ? v.strictObject : v.object)(mapFields(shape, inner))],
    tagged: () => [v.variant(shape.tag, shape.cases.map(inner))],
  }[shape.kind]();
  const all = [...steps, 'min' in shape && least(shape.min), 'max' in shape && most(shape.max)].filter(
    Boolean,
  );
  const piped = all.length === 1 ? all[0] : v.pipe(...all);
  const schema = shape.nullable ? v.nullable(piped) : piped;
  return shape.optional ? v.optional(schema) : schema;
}

function ark(shape, strict) {
  const inner = (each) => ark(each, strict);
  let schema = {
    string: () => type(shape.format ? `string.${shape.format}` : 'string'),
    int: () => type('number.integer'),
    number: () => type('number'),
    boolean: () => type('boolean'),
    date: () => type('string.date.iso'),
    enum: () => type.enumerated(...shape.values),
    list: () => inner(shape.item).array(),
    record: () => type({ '[string]': inner(shape.item) }),
    object: () =>
      type({
        ...(strict && { '+': 'reject' }),
        ...Object.fromEntries(
          Object.entries(shape.fields).map(([key, each]) => [each.optional ? `${key}?` : key, inner(each)]),
        ),
      }),
    tagged: () => type.or(...shape.cases.map(inner)),
  }[shape.kind]();
  if ('min' in shape) schema = schema[shape.kind === 'string' ? 'atLeastLength' : 'atLeast'](shape.min);
  if ('max' in shape) schema = schema[shape.kind === 'string' ? 'atMostLength' : 'atMost'](shape.max);
  return shape.nullable ? schema.or('null') : schema;
}

function jsonSchema(shape, strict) {
  const inner = (each) => jsonSchema(each, strict);
  const isText = shape.kind === 'string';
  const schema = {
    string: () => ({ type: 'string', ...(shape.format && { format: shape.format }) }),
    int: () => ({ type: 'integer' }),
    number: () => ({ type: 'number' }),
    boolean: () => ({ type: 'boolean' }),
    date: () => ({ type: 'string', format: 'date-time' }),
    enum: () => ({ type: 'string', enum: shape.values }),
    list: () => ({ type: 'array', items: inner(shape.item) }),
    record: () => ({ type: 'object', additionalProperties: inner(shape.item) }),
    object: () => ({
      type: 'object',
      properties: mapFields(shape, inner),
      required: Object.keys(shape.fields).filter((key) => !shape.fields[key].optional),
      ...(strict && { additionalProperties: false }),
    }),
  }[shape.kind]();
  return {
    ...schema,
    ...('min' in shape && { [isText ? 'minLength' : 'minimum']: shape.min }),
    ...('max' in shape && { [isText ? 'maxLength' : 'maximum']: shape.max }),
    ...(shape.nullable && { nullable: true }),
  };
}

export function peerReaders(shape, strict) {
  const compiled = z.compile(zod(shape, strict), { strict: true });
  const pipeline = valibot(shape, strict);
  const arkType = ark(shape, strict);
  return {
    zod: (value) => compiled.safeParse(value).data,
    valibot(value) {
      const result = v.safeParse(pipeline, value);
      return result.success ? result.output : undefined;
    },
    arktype: (value) => (arkType.allows(value) ? value : undefined),
    ajv: byTag(shape, (each) => {
      const validate = addFormats(new Ajv()).compile(jsonSchema(each, strict));
      return (value) => (validate(value) ? value : undefined);
    }),
    classValidator: byTag(shape, (each) => {
      const dto = theirClass(each);
      return (value) => transformAndValidate(dto, value, strict);
    }),
  };
}

export function peerWriter(shape) {
  return byTag(shape, (each) => fastJson(jsonSchema(each, false)));
}
