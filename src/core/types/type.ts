import { optionFaults } from '../options/option-faults.js';
import { isList, isPlainObject, type Class, type Dictionary } from '../values/shapes.js';
import type { TypeNode } from './node.js';
import type { Scope } from './scope.js';

const BUILD = Symbol.for('strict-mapper.type');

/** A type made by `t`, whose instance values are `T`. */
export interface Type<T> {
  /** Carries `T` for the compiler; there is nothing here at run time. */
  readonly '~value': { readonly type: T };
}

/** Anything that names a type: a built-in constructor, a model class, `[type]`, `() => type`, or one made by `t`. */
export type TypeLike = Type<unknown> | Class | readonly [TypeLike] | (() => TypeLike);

/** The instance value of a type: `Infer<[typeof User]>` is `User[]`. */
export type Infer<S> = TypeLike extends S
  ? unknown
  : S extends { readonly '~value': { readonly type: infer T } }
    ? T
    : S extends readonly (infer Item)[]
      ? Infer<Item>[]
      : S extends StringConstructor
        ? string
        : S extends NumberConstructor
          ? number
          : S extends BooleanConstructor
            ? boolean
            : S extends BigIntConstructor
              ? bigint
              : S extends abstract new (...args: never) => infer Instance
                ? Instance
                : S extends () => infer Later
                  ? Infer<Later>
                  : S extends { prototype: infer Instance }
                    ? Instance
                    : never;

/**
 * `T`, under a name that keeps the compiler from emitting the class as type metadata. Use it for a property
 * whose class is declared later, or in a file that imports this one.
 *
 * @example
 * class Author { @Field(() => Book) favourite!: Ref<Book>; }
 */
export type Ref<T> = T;

type Build = (scope: Scope) => TypeNode;

/** Makes a type. `build` runs later, once for each scope in which the type is used. */
export function defineType<T>(build: Build): Type<T> {
  return Object.freeze({ [BUILD]: build }) as unknown as Type<T>;
}

/** Gives a class and its subclasses a node of their own making, in place of the one that their fields would give. */
export function defineClassType(type: Class, build: (own: Class, scope: Scope) => TypeNode): void {
  Object.defineProperty(type, BUILD, {
    get(this: Class): Build {
      return (scope) => build(this, scope);
    },
  });
}

/** What builds the node of a type from {@link defineType} or {@link defineClassType}. */
export function builderOf(type: unknown): Build | undefined {
  return (type as { [BUILD]?: Build } | null | undefined)?.[BUILD];
}

/** The type behind `() => type`, and any other as it is. An arrow function is told from a class by having no prototype. */
export function withoutThunk(type: unknown): unknown {
  return typeof type === 'function' && !Object.hasOwn(type, 'prototype') ? (type as () => unknown)() : type;
}

/** Whether an argument that may be a type or options is the options. */
export function isOptions(argument: unknown): argument is Dictionary {
  return isPlainObject(argument) && builderOf(argument) === undefined;
}

/**
 * Wraps the maker of a type so that it reports an argument too many, such as the second in `t.record(String, Number)`.
 */
export function withNoOptions<Make extends (...args: never) => Type<unknown>>(
  name: string,
  make: Make,
): Make {
  const checked = (...args: unknown[]): Type<unknown> => {
    const type = make(...(args as never));
    const extra = args.slice(make.length);
    // `list.map(t.literal)` passes an index and the list.
    if (extra[0] === undefined || (typeof extra[0] === 'number' && isList(extra[1]))) return type;
    const [fault = `t.${name} takes no further argument. Remove it.`] = optionFaults(
      `t.${name}`,
      builderOf(extra[0]) ? '' : extra[0],
      {},
    );
    return defineType((scope) => scope.fault(fault));
  };
  return checked as unknown as Make;
}
