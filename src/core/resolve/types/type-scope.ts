import { kindOf } from '../../issues/received.js';
import { listNode } from '../../types/collections/list.js';
import type { TypeNode } from '../../types/node.js';
import { bigintNode } from '../../types/scalars/bigint.js';
import { booleanNode } from '../../types/scalars/boolean.js';
import { bufferNode, isBufferClass } from '../../types/scalars/bytes.js';
import { dateNode } from '../../types/scalars/date.js';
import { file, isFileClass } from '../../types/scalars/file.js';
import { numberNode } from '../../types/scalars/number.js';
import { stringNode } from '../../types/scalars/string.js';
import type { Scope } from '../../types/scope.js';
import { builderOf, withoutThunk } from '../../types/type.js';
import { driverClassNode } from '../../types/wrappers/driver-class.js';
import type { Referent } from '../../types/wrappers/ref.js';
import type { Bson } from '../../values/bson.js';
import { cached } from '../../values/cache.js';
import { isList, type Class } from '../../values/shapes.js';
import { extendsMappedType, MAPPED_TYPE_FAULT } from '../checks/foreign-decorators.js';
import { ClassNodes } from '../classes/class-nodes.js';
import { idOf } from '../fields/field-type.js';
import type { ModelScope } from '../model-scope.js';
import { isPlaceholder, PLACEHOLDER } from '../placeholder.js';
import { isModel } from '../read-metadata.js';
import type { Representation } from '../representation.js';
import { forwardNode } from './forward-node.js';
import type { Resolver } from './resolver.js';
import type { Session } from './session.js';

const BUILT_INS = new Map<unknown, (scope: Scope) => TypeNode>([
  [String, () => stringNode],
  [Number, numberNode],
  [Boolean, booleanNode],
  [Date, dateNode],
  [BigInt, bigintNode],
]);

const REPLACEMENTS = new Map<string, string>(
  Object.entries({
    Object: 't.json',
    Array: '[String]',
    Set: 't.set(String)',
    Map: 't.map(String, Number)',
    Uint8Array: 't.bytes',
  }),
);

const ANY_FILE = file();

/** A generic model that keeps passing itself a larger argument would never be complete. */
const LONGEST_GENERIC_NAME = 400;

/** Turns types into nodes, each once. */
export class TypeScope implements ModelScope {
  private readonly nodes: WeakMap<object, TypeNode> = new WeakMap();
  private readonly lists: WeakMap<TypeNode, TypeNode> = new WeakMap();
  private readonly underWay: Set<unknown> = new Set();
  private readonly withArgument: WeakMap<TypeNode, TypeScope> = new WeakMap();
  private readonly classes: ClassNodes;
  private coercingScope: TypeScope | undefined = undefined;
  private keyScope: TypeScope | undefined = undefined;
  /** Where models are resolved. A field's `@Coerce` and a generic's arguments do not reach into other classes. */
  private readonly base: TypeScope;

  constructor(
    private readonly resolver: Resolver,
    readonly representation: Representation,
    readonly coerce: boolean = representation.coerce,
    readonly typeArguments: readonly TypeNode[] = [],
    base?: TypeScope,
  ) {
    this.base = base ?? this;
    const names = typeArguments.map(({ name }) => name);
    this.classes = new ClassNodes(this, names.length === 0 ? '' : `Of${names.join('And')}`);
  }

  get session(): Session {
    return this.resolver.session;
  }

  get bson(): Bson | undefined {
    return this.representation.bson;
  }

  get isStorage(): boolean {
    return this.representation.storage;
  }

  get isClient(): boolean {
    return this.representation.isClient === true;
  }

  get runsRules(): boolean {
    return this.representation.constraints;
  }

  rootOf(type: Class): TypeNode {
    return this.resolver.root(type).node;
  }

  referent(type: unknown): Referent | undefined {
    const model = withoutThunk(type);
    return isModel(model) ? { node: this.resolve(model), ...idOf(model, this) } : undefined;
  }

  resolve(type: unknown): TypeNode {
    if (isList(type) && type.length === 1) {
      const item = this.resolve(type[0]);
      return cached(this.lists, item, () => listNode(item));
    }
    if (typeof type !== 'function' && builderOf(type) === undefined) return this.notAType(type);
    const key = type as object;
    const known = this.nodes.get(key);
    if (known) return known;
    if (this.underWay.has(key)) return forwardNode(() => this.nodes.get(key) ?? PLACEHOLDER);
    this.underWay.add(key);
    const node = builderOf(type)?.(this) ?? this.resolveFunction(type as Class);
    this.underWay.delete(key);
    // A fault is not remembered, so that it is reported for each property that has it.
    if (!isPlaceholder(node)) this.nodes.set(key, node);
    return node;
  }

  resolveKey(type: unknown): TypeNode {
    this.keyScope ??= this.forText({ ...this.representation, bson: undefined });
    return this.keyScope.resolve(type);
  }

  coercing(): ModelScope {
    return (this.coercingScope ??= this.forText(this.representation));
  }

  generic(model: unknown, typeArguments: readonly unknown[]): TypeNode {
    if (!isModel(model))
      return this.fault(
        't.generic needs a decorated class first. For one that is declared later, write () => t.generic(…).',
      );
    const nodes = typeArguments.map((type) => this.resolve(type));
    if (nodes.some(({ name }) => name.length > LONGEST_GENERIC_NAME))
      return this.fault('passes itself an ever larger type argument. Pass t.param(0) as it is.');
    const { resolver, base } = this;
    const extend = (outer: TypeScope, node: TypeNode): TypeScope =>
      new TypeScope(resolver, base.representation, base.coerce, [...outer.typeArguments, node], base);
    const scope = nodes.reduce(
      (outer, node) => cached(outer.withArgument, node, () => extend(outer, node)),
      base,
    );
    return scope.classes.nodeOf(model);
  }

  fieldsOf(type: Class): TypeNode {
    return this.base.classes.fieldsOf(type);
  }

  fault(message: string): TypeNode {
    this.session.fault(message);
    return PLACEHOLDER;
  }

  later(check: () => void): void {
    this.session.later(check);
  }

  private forText(representation: Representation): TypeScope {
    return new TypeScope(this.resolver, representation, true, this.typeArguments, this.base);
  }

  private resolveFunction(type: Class): TypeNode {
    const builtIn = BUILT_INS.get(type);
    if (builtIn) return builtIn(this);
    if (isModel(type)) return this.base.classes.nodeOf(type);
    if (isFileClass(type)) return this.resolve(ANY_FILE);
    if (isBufferClass(type)) return bufferNode(type, this);
    const behind = withoutThunk(type);
    if (behind !== type) return this.resolve(behind);
    const driverNode = driverClassNode(type, this);
    if (driverNode) return driverNode;
    if (extendsMappedType(type)) return this.fault(`${type.name} ${MAPPED_TYPE_FAULT}`);
    const replacement = REPLACEMENTS.get(type.name);
    if (replacement !== undefined)
      return this.fault(`${type.name} is not a type that can be checked. Write ${replacement} or the like.`);
    return this.fault(
      `${type.name || 'the class'} has no fields. Add @Field to its properties, describe it with decorate(), or convert it with t.codec.`,
    );
  }

  private notAType(type: unknown): TypeNode {
    if (type === undefined)
      return this.fault(
        'its type is undefined, which is what a circular import gives. Write it as () => Type.',
      );
    if (isList(type))
      return this.fault(
        'a list type has exactly one item, as in [String]. For several, use t.tuple or t.union.',
      );
    const hint =
      typeof type === 'object' && type !== null
        ? ' For an enum, use @Enum or t.enum; t.rest belongs inside t.tuple.'
        : ' For a constant, use t.literal.';
    return this.fault(`${kindOf(type)} is not a type.${hint}`);
  }
}
