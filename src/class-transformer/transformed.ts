import {
  instanceToPlain,
  plainToInstance,
  type ClassConstructor,
  type ClassTransformOptions,
} from 'class-transformer';
import {
  anyValue,
  classValidatorRules,
  defineType,
  Encoder,
  FAIL,
  jsonNode,
  link,
  OUTPUTS,
  type Path,
  type Type,
  type Walk,
} from '../core/internal.js';

/** What class-validator's `validateSync` reports. */
export interface ValidationFailure {
  readonly property: string;
  readonly constraints?: Readonly<Record<string, string>>;
  readonly children?: readonly ValidationFailure[];
}

/** Options of {@link transformed}: class-transformer's own, and how to validate. */
export interface TransformedOptions extends ClassTransformOptions {
  /** class-validator's `validateSync`, or false to run no rules. Needed if the class has any. */
  readonly validate?: ((instance: object) => readonly ValidationFailure[]) | false;
}

function report(failures: readonly ValidationFailure[], prefix: Path, walk: Walk): void {
  for (const { property, constraints = {}, children = [] } of failures) {
    const path = [...prefix, /^\d+$/.test(property) ? Number(property) : property];
    for (const [rule, message] of Object.entries(constraints)) {
      // class-validator's messages start with the property, and ours read after the path.
      walk.add({
        code: 'custom',
        path: [...walk.path, ...path],
        params: { rule },
        message: message.startsWith(`${property} `) ? message.slice(property.length + 1) : message,
        mayQuote: true,
      });
    }
    report(children, path, walk);
  }
}

/**
 * An existing class-transformer class as the type of a field. class-transformer maps it, by its own rules.
 *
 * @example
 * class Order { @Field(transformed(OldAddress, { validate: validateSync })) address!: OldAddress; }
 */
export function transformed<T extends object>(
  type: ClassConstructor<T>,
  { validate, ...options }: TransformedOptions = {},
): Type<T> {
  if (typeof type === 'function') link.transformed.add(type);
  return defineType((scope) => {
    if (typeof type !== 'function') return scope.resolve(type);
    if (validate === undefined && classValidatorRules(type).length > 0) {
      return scope.fault(
        `${type.name} has class-validator rules, which would not run. Write transformed(${type.name}, { validate: validateSync }).`,
      );
    }
    const json = jsonNode(true);
    const asJson = anyValue((model) => scope.resolve(model));
    return {
      name: type.name,
      kind: 'object',
      decode(value, decoder) {
        const object = decoder.object(value);
        const plain = object ? json.decode(object, decoder) : FAIL;
        const instance =
          plain === FAIL ? FAIL : decoder.convert((each) => plainToInstance(type, each, options), plain);
        const failures = validate && instance !== FAIL ? validate(instance as object) : [];
        report(failures, [], decoder);
        return failures.length === 0 ? instance : FAIL;
      },
      encode(value, encoder) {
        // A plain object would be written whole, as class-transformer knows nothing to hide in it.
        if (!(value instanceof type)) return encoder.wrongType(`instance of ${type.name}`, value);
        const plain = encoder.convert((each) => instanceToPlain(each, options), value);
        // Dates and the like become JSON in storage too, since that is what the class knows how to read.
        const textual = new Encoder({ ...encoder.settings, bson: undefined });
        textual.outputs = OUTPUTS;
        return plain === FAIL ? FAIL : json.encode(asJson.encode(plain, textual), encoder);
      },
      schema: () => ({ type: 'object' }),
    };
  });
}
