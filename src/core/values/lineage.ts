import type { Class } from './shapes.js';

/** The class and its ancestors, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage: Class[] = [];
  for (
    let each: unknown = type;
    typeof each === 'function' && each !== Function.prototype;
    each = Object.getPrototypeOf(each)
  )
    lineage.push(each);
  return lineage;
}

/** The getter and the setter of one property. */
export interface Accessor {
  readonly get?: (this: object) => unknown;
  readonly set?: (this: object, value: unknown) => void;
}

/** The descriptor of a getter or setter that the class has or inherits. */
export function accessorOf(type: Class, property: string): Accessor | undefined {
  for (const each of lineageOf(type)) {
    const descriptor = Object.getOwnPropertyDescriptor(each.prototype ?? {}, property);
    if (descriptor) return 'value' in descriptor ? undefined : descriptor;
  }
  return undefined;
}

/** Whether the property is a getter with no setter. */
export function isGetterOnly(type: Class, property: string): boolean {
  const accessor = accessorOf(type, property);
  return accessor !== undefined && accessor.set === undefined;
}

/** Every getter and setter that the class has or inherits. */
export function accessorsOf(type: Class): Map<string, Accessor> {
  const names = lineageOf(type).flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype ?? {}));
  return new Map(
    names.flatMap((name) => {
      const accessor = name === '__proto__' ? undefined : accessorOf(type, name);
      return accessor ? [[name, accessor] as const] : [];
    }),
  );
}
