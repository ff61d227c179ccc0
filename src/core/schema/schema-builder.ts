import type { Settings } from '../options/settings.js';
import { cached } from '../values/cache.js';
import { isList, isObject, type Dictionary } from '../values/shapes.js';
import { both, replacing } from './combine.js';

/** A JSON Schema, as plain data. */
export type JsonSchema = Dictionary;

/** A type's part in the schema stage. Types speak draft 2020-12; the other dialects are made from that. */
export interface Describable {
  schema(builder: SchemaBuilder): JsonSchema;
}

/** How each reference starts, until `redirect` points it at the definitions of a document. */
export const REF_PREFIX = '#/$defs/';

/** The name of the definition that this schema refers to, if it does. */
export function referredName(schema: JsonSchema): string | undefined {
  return typeof schema.$ref === 'string' && schema.$ref.startsWith(REF_PREFIX)
    ? schema.$ref.slice(REF_PREFIX.length)
    : undefined;
}

const ANNOTATION = /^(title|description|deprecated|readOnly|writeOnly|externalDocs|\$comment|x-.*)$/;

/** Whether it says how OpenAPI lists a property, and so is no keyword. */
const isFlag = (keyword: string, value: unknown): boolean =>
  typeof value === 'boolean' && /^(required|nullable|hidden)$/.test(keyword);

/** A definition that is nested deeper in others waits until the outermost is built, or a long chain would overflow the stack. */
const MOST_NESTED = 100;

/** Collects the named schemas that one description refers to. */
export class SchemaBuilder {
  /** The owners that have been defined, each with its name. */
  readonly defined: Map<object, string> = new Map();

  /** The definitions that are being built, and the tags that they must require once they are. */
  private readonly underWay: Set<string> = new Set();
  private readonly demands: Map<string, Set<string>> = new Map();
  private depth: number = 0;
  private readonly postponed: (() => void)[] = [];
  /** Describe the fields of every view, as optional, for when the view is chosen later. */
  showsAnyView: boolean = false;
  /** False for a schema that is acted on, since nothing holds the mapper to the keywords that a user gives. */
  takesKeywords: boolean = true;
  /** The schema is for an OpenAPI document. */
  declare isOpenApi?: boolean;

  /**
   * @param definitions - May be shared with other builders, which then share one set of names.
   * @param suffix - Goes after each name.
   */
  constructor(
    readonly io: 'input' | 'output',
    readonly settings: Settings,
    readonly definitions: Map<string, JsonSchema> = new Map(),
    private readonly suffix: string = '',
  ) {}

  /**
   * The schema with the user's own keywords in place of ours.
   *
   * @param isWhole - False where the value is not quite the one that they were written for. Only annotations hold then.
   */
  withKeywords(schema: JsonSchema, own: JsonSchema | undefined, isWhole: boolean = true): JsonSchema {
    if (own === undefined || !this.takesKeywords) return schema;
    const given = Object.entries(own).filter(
      ([keyword, value]) =>
        value !== undefined && !isFlag(keyword, value) && (isWhole || ANNOTATION.test(keyword)),
    );
    return replacing(schema, Object.fromEntries(given));
  }

  /** The schema with the keywords of those rules that are the user's own. */
  withChecks(schema: JsonSchema, rules: readonly object[]): JsonSchema {
    return rules.reduce<JsonSchema>(
      (all, rule) =>
        this.takesKeywords && 'schema' in rule && isObject(rule.schema) ? both(all, rule.schema) : all,
      schema,
    );
  }

  /** A reference to a schema that is the same on input and output and in every view, and so has no suffix. */
  share(wanted: string, schema: JsonSchema): JsonSchema {
    const text = JSON.stringify(schema);
    const isOther = (name: string): boolean =>
      this.definitions.has(name) && JSON.stringify(this.definitions.get(name)) !== text;
    const name = freeName(wanted, isOther);
    this.definitions.set(name, schema);
    return { $ref: REF_PREFIX + name };
  }

  /**
   * Makes a case, or each case below it, require its tag. Tools that close objects or tell the cases apart look for
   * it in the case itself, and not beside the `oneOf`.
   */
  require(schema: JsonSchema, key: string): void {
    const name = referredName(schema);
    if (name !== undefined && this.underWay.has(name)) cached(this.demands, name, () => new Set()).add(key);
    else if (name !== undefined) this.require(this.definitions.get(name) ?? {}, key);
    else if (isObject(schema.properties)) {
      const required = isList(schema.required) ? schema.required : [];
      if (key in schema.properties && !required.includes(key)) schema.required = [key, ...required];
    } else {
      for (const option of [schema.oneOf, schema.anyOf, schema.allOf].flat().filter(isObject))
        this.require(option, key);
    }
  }

  /** A reference to the schema of `owner`, which is built once. Two owners of one name get different names. */
  define(owner: object, wanted: string, build: () => JsonSchema): JsonSchema {
    const known = this.defined.get(owner);
    if (known !== undefined) return { $ref: REF_PREFIX + known };
    const name = freeName((wanted + this.suffix).replace(/[^\w.-]/g, '') || 'Model', (candidate) =>
      this.definitions.has(candidate),
    );
    this.defined.set(owner, name);
    this.definitions.set(name, {});
    this.underWay.add(name);
    const complete = (): void => {
      const schema = build();
      this.underWay.delete(name);
      this.definitions.set(name, schema);
      for (const key of this.demands.get(name) ?? []) this.require(schema, key);
    };
    try {
      if (++this.depth > MOST_NESTED) this.postponed.push(complete);
      else complete();
      if (this.depth === 1) for (let next; (next = this.postponed.pop());) next();
    } finally {
      this.depth--;
    }
    return { $ref: REF_PREFIX + name };
  }
}

function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}${String(suffix)}`;
  return name;
}
