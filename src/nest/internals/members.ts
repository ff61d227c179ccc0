import { DefinitionError, isList } from '../../core/internal.js';

/**
 * This folder holds every private key, field and method of Nest, Swagger, Express and Fastify that the library leans on.
 * They are the same in Nest 11 and 12. `startup/check-internals.ts` holds the keys against the installed packages. A field
 * or method is checked where it is fetched, so that a change stops the app and does not switch a check off.
 */

export function unsupported(what: string): DefinitionError {
  return new DefinitionError(
    `strict-mapper cannot find ${what} in this version of Nest, and would check less without it. Upgrade strict-mapper, or use a version of Nest that it supports.`,
  );
}

/** Fetches a private field or method. Throws if it is undefined, so it is not for optional ones. */
export function memberOf(holder: unknown, name: string): unknown {
  const member: unknown = Reflect.get(Object(holder), name);
  if (member === undefined) throw unsupported(`"${name}"`);
  return member;
}

/** Calls a private method with no arguments. Throws if it is missing or gives no list. */
export function listFrom(holder: unknown, method: string): unknown[] {
  const list: unknown = Reflect.apply(memberOf(holder, method) as () => unknown, holder, []);
  if (!isList(list)) throw unsupported(`the list of "${method}"`);
  return list;
}
