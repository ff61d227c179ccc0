// A shape as decorated classes, for strict-mapper and for class-transformer with class-validator.
import 'reflect-metadata';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import * as m from '../../dist/esm/core/index.js';

let count = 0;

/** A class with declared fields, as TypeScript emits it for ES2022 and later. */
export function newClass(fields) {
  return new Function(`return class Dto${count++} { ${Object.keys(fields).join('; ')}; }`)();
}

function memoised(build) {
  const built = new Map();
  return (shape) => {
    if (!built.has(shape.fields)) built.set(shape.fields, build(shape));
    return built.get(shape.fields);
  };
}

export function decorateOurs(type, { fields }) {
  const decorators = (shape) => {
    const [least, most] = shape.kind === 'string' ? [m.MinLength, m.MaxLength] : [m.Min, m.Max];
    const wanted = [
      shape.optional && m.Optional(),
      shape.nullable && m.Nullable(),
      shape.format && m.Format(shape.format),
      'min' in shape && least(shape.min),
      'max' in shape && most(shape.max),
    ];
    return [m.Field(ourType(shape)), ...wanted.filter(Boolean)];
  };
  return m.decorate(
    type,
    Object.fromEntries(Object.entries(fields).map(([key, shape]) => [key, decorators(shape)])),
  );
}

const ourClass = memoised((shape) => decorateOurs(newClass(shape.fields), shape));

export function ourType(shape) {
  const { kind, item, cases, tag } = shape;
  if (kind === 'object') return ourClass(shape);
  if (kind === 'list') return [ourType(item)];
  if (kind === 'record') return m.t.record(ourType(item));
  if (kind === 'enum') return m.t.enum(shape.values);
  if (kind === 'tagged')
    return m.t.tagged(
      Object.fromEntries(
        cases.flatMap((each) => each.fields[tag].values.map((name) => [name, ourType(each)])),
      ),
      { tag },
    );
  return { string: String, int: m.t.int, number: Number, boolean: Boolean, date: Date }[kind];
}

function theirDecorators(shape, each = false) {
  const { kind, item } = shape;
  const v = validator;
  if (kind === 'object') return [v.ValidateNested({ each }), transformer.Type(() => theirClass(shape))];
  if (kind === 'list') return [v.IsArray(), ...theirDecorators(item, true)];
  // class-validator cannot look inside a plain dictionary.
  if (kind === 'record') return [v.IsObject()];
  if (kind === 'enum') return [v.IsIn(shape.values)];
  if (kind === 'date') return [v.IsDate(), transformer.Type(() => Date)];
  const [least, most] = kind === 'string' ? [v.MinLength, v.MaxLength] : [v.Min, v.Max];
  const base =
    kind === 'number'
      ? v.IsNumber({}, { each })
      : { string: v.IsString, int: v.IsInt, boolean: v.IsBoolean }[kind]({ each });
  return [
    base,
    shape.format && { email: v.IsEmail, uuid: v.IsUUID }[shape.format](),
    'min' in shape && least(shape.min),
    'max' in shape && most(shape.max),
  ].filter(Boolean);
}

export function decorateTheirs(type, { fields }) {
  for (const [key, shape] of Object.entries(fields)) {
    for (const decorator of [
      ...theirDecorators(shape),
      ...(shape.optional || shape.nullable ? [validator.IsOptional()] : []),
    ])
      decorator(type.prototype, key);
  }
  return type;
}

export const theirClass = memoised((shape) => decorateTheirs(newClass(shape.fields), shape));

export function transformAndValidate(type, value, strict) {
  const instance = transformer.plainToInstance(type, value);
  return validator.validateSync(instance, { whitelist: true, forbidNonWhitelisted: strict }).length === 0
    ? instance
    : undefined;
}
