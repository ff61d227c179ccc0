import {
  describeObject,
  isList,
  isModel,
  isObject,
  isObjectNode,
  isVisible,
  link,
  modelOf,
  plainField,
  SchemaBuilder,
  typeGraph,
  without,
  type Class,
  type Field,
  type JsonSchema,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import type { NamedEnums } from './named-enums.js';
import { declaredOnly, documentedOf, undeclaredIn, type Documented } from './plain/documented.js';
import type { ForeignClasses } from './plain/foreign-classes.js';
import { isCalledRequired, isUndocumented, propertySchemaOf } from './plain/property-schema.js';
import type { Referrer } from './plain/swagger-types.js';

/** What a builder needs of its document. */
export interface Surroundings {
  /** Whether the module has `plainSchemaNames`. */
  readonly isPlain: boolean;
  /** The schema of a node as it is written. Without it, an input's schema lacks the fields that are only written. */
  readonly written?: (node: TypeNode) => JsonSchema;
  readonly foreign: ForeignClasses;
  readonly enums: NamedEnums;
  /** Is told of each type that is about to get a definition. */
  readonly onNewType?: (node: TypeNode) => void;
}

const holdsModel = typeGraph.finder((node) => isObjectNode(node) || node.isReference);

/** Whether the class has `@borrow()`, so that an instance is sent with all that it does not hide. */
const isBorrowed = ({ type }: Model): boolean => link.borrowed?.has(type) === true;

/** Stand-ins for the properties that such a class sends without declaring them. They take any value, so the plugin's type holds. */
function undeclaredFields(model: Model): Field[] {
  const { type, fields } = model;
  if (type === undefined || !isBorrowed(model)) return [];
  const node = { name: 'unknown', schema: () => ({}) } as unknown as TypeNode;
  return undeclaredIn(type)
    .filter((name) => !fields.some(({ property, paths }) => property === name || paths[0]?.[0] === name))
    .map((name) => plainField(name, node, [name]));
}

/** The fields that have a key of their own in the model's object, each with the model that declares it. */
function keyedFields(model: Model): [Field, Model][] {
  return model.fields.flatMap((field): [Field, Model][] =>
    field.spread ? keyedFields(field.spread) : [[field, model]],
  );
}

/** Builds schemas for OpenAPI, where a property may be documented otherwise than it is checked. */
export class OpenApiBuilder extends SchemaBuilder {
  override isOpenApi: boolean = true;

  constructor(
    io: 'input' | 'output',
    settings: Settings,
    private readonly surroundings: Surroundings,
    definitions?: Map<string, JsonSchema>,
    suffix?: string,
  ) {
    super(io, settings, definitions, suffix);
  }

  override define(owner: object, wanted: string, build: () => JsonSchema): JsonSchema {
    const node = owner as TypeNode;
    const model = isObjectNode(node) ? modelOf(node) : undefined;
    if (!this.defined.has(owner)) this.surroundings.onNewType?.(node);
    return super.define(owner, wanted, model ? () => this.describeModel(model) : build);
  }

  /** Swagger keeps the first enum of a name, so one with the same values is not told from it. */
  override share(wanted: string, schema: JsonSchema): JsonSchema {
    const known = this.surroundings.isPlain ? this.definitions.get(wanted) : undefined;
    const isSame = known?.enum !== undefined && JSON.stringify(known.enum) === JSON.stringify(schema.enum);
    return super.share(wanted, isSame ? known : schema);
  }

  private documented(field: Field, model: Model): Documented | undefined {
    const { type } = model.patched ?? model;
    if (type === undefined || field.tagNames) return undefined;
    if (this.surroundings.isPlain || field.borrowed) return documentedOf(type, field.property);
    return field.docs?.schema?.required === true ? declaredOnly(type, field.property) : undefined;
  }

  /** The field as an input's schema has it under `plainSchemaNames`, which is as far as possible as it is written. */
  private asWritten(field: Field, model: Model): Field {
    const { isPlain, written } = this.surroundings;
    const { node, outputNode = node } = field;
    if (!isPlain || this.io === 'output' || field.spread) return field;
    const describedBy = (schema: () => JsonSchema): Field => ({
      ...field,
      reader: { ...node, schema } as never,
    });
    if (field.isRead) {
      // The other spellings that an input may use, such as a number as text, are left out.
      const writer = Object.create(this, { io: { value: 'output' } }) as SchemaBuilder;
      return holdsModel(node) ? field : describedBy(() => node.schema(writer));
    }
    if (!written || !isVisible(field, []) || model.patched) return field;
    return {
      ...describedBy(() => ({ ...written(outputNode), ...(!isBorrowed(model) && { readOnly: true }) })),
      isRead: true,
      isOptional: field.isOptional || Boolean(field.hooks?.omitIf.length),
      paths: field.paths.slice(0, 1),
    };
  }

  /** The model with the fields that the document lists, each as optional as the document calls it. */
  private asDocumented(model: Model): Model {
    const all = this.surroundings.isPlain ? [...model.fields, ...undeclaredFields(model)] : model.fields;
    const fields = all.flatMap((given): Field[] => {
      const documented = this.documented(given, model);
      if (isUndocumented(given, documented, this.surroundings.isPlain)) return [];
      const field = this.asWritten(given, model);
      if (field.spread) return [{ ...field, spread: this.asDocumented(field.spread) }];
      const isRequired = model.patched
        ? undefined
        : (isCalledRequired(given, documented) ?? given.borrowed?.isRequired);
      const name = documented?.decorated?.name;
      const paths = typeof name === 'string' ? [[name]] : field.paths;
      return [{ ...field, paths, isOptional: isRequired === undefined ? field.isOptional : !isRequired }];
    });
    // Without keys, none is listed only to say that it is ignored.
    return { ...model, fields, ...(this.surroundings.isPlain && { keys: new Map() }) };
  }

  private referrerFor(model: Model, owner: Class | undefined): Referrer {
    const toClass = (type: Class): JsonSchema =>
      (isModel(type) ? model.nodeOf?.(type)?.schema(this) : undefined) ??
      this.surroundings.foreign.refer(type, this.io);
    return {
      toClass,
      toEnum: (name, schema) => this.share(name, schema),
      isEnum: (schema) => this.surroundings.enums.nameAt(schema) !== undefined,
      toPath: (path) => {
        const type = owner && this.surroundings.foreign.classAt(path, owner);
        return type && toClass(type);
      },
    };
  }

  private describeModel(given: Model): JsonSchema {
    const model = this.asDocumented(given);
    const schema = describeObject(model, this);
    const properties = isObject(schema.properties) ? { ...schema.properties } : {};
    const required = new Set(isList(schema.required) ? schema.required : []);
    // A patch's nulls remove, and the models in it are patches too.
    for (const [field, home] of model.patched ? [] : keyedFields(model)) {
      for (const [key = '', ...deeper] of field.paths) {
        const own = Object.hasOwn(properties, key) ? properties[key] : undefined;
        if (!isObject(own) || deeper.length > 0) continue;
        const documented = this.documented(field, home);
        // A field that only some views have, or that a hook may leave out, can be called required too.
        if (
          home === model &&
          key === field.paths[0]?.[0] &&
          field.paths.length === 1 &&
          isCalledRequired(field, documented)
        )
          required.add(key);
        const property = propertySchemaOf(own, field, documented, this.referrerFor(home, documented?.owner));
        if (this.surroundings.isPlain) this.surroundings.enums.meet(property);
        properties[key] = property;
      }
    }
    const isOpened = this.surroundings.isPlain && schema.additionalProperties === false;
    return {
      ...(isOpened ? without(schema, 'additionalProperties') : schema),
      properties,
      ...(required.size > 0 && { required: [...required] }),
    };
  }
}
