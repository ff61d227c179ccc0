import { cached } from '../../values/cache.js';
import { accessorOf, accessorsOf, lineageOf } from '../../values/lineage.js';
import { originOf } from '../../values/origin.js';
import type { Class } from '../../values/shapes.js';
import { membersIn, privateFieldsIn, takesArgument } from '../../values/source-text.js';

// A field with a getter and a setter keeps its value elsewhere, as in `this.#age` or `this.props.age`. A read of a
// private field cannot be seen from outside, but only the class's source can hold one, so that tells which members use
// it. Where the source does not account for every use, no code that is given the instance is trusted.

/** Among the unknown members of an instance, stands for whatever a hook may do with it. */
const ANY_USE = '*';

const ASSIGNED = /this\.(#?[\w$]+)\s*=(?!=)/g;
/** A path from `this`, less any method that is called at its end. */
const USED = /this\.(#?[\w$]+(?:\.#?[\w$]+(?![\w$(]))*)/g;
/** A read of a private field of any object. */
const PRIVATE_READ = /\.(#[\w$]+)(?![\w$]|\s*=[^=])/g;
const PRIVATE_WRITE = /\.(#[\w$]+)\s*(?:[-+*/?|&]*=(?!=)|\+\+|--)/g;

const overlap = (a: string, b: string): boolean => `${a}.`.startsWith(`${b}.`) || b.startsWith(`${a}.`);

/** The code of each method and getter that the class has or inherits, by name. */
function readersOf(type: Class): [string, unknown][] {
  return lineageOf(type).flatMap(({ prototype }) =>
    Object.entries(Object.getOwnPropertyDescriptors(prototype ?? {}))
      .filter(([name]) => name !== 'constructor')
      .map(([name, descriptor]): [string, unknown] => [
        name,
        Reflect.get(descriptor, 'get') ?? descriptor.value,
      ]),
  );
}

function find(type: Class, property: string, stored: readonly string[], mayRead: boolean): string[] {
  const pathsIn = (name: string): string[] =>
    Object.values(accessorOf(type, name) ?? {}).flatMap((code) => membersIn(code, USED));
  const { get, set } = accessorOf(type, property) ?? {};
  const state = [...membersIn(set, ASSIGNED), ...(mayRead ? membersIn(get, USED) : [])].filter(
    (path) => !stored.some((field) => overlap(field, path)),
  );
  const readsIn = (codes: readonly unknown[], pattern: RegExp): number =>
    codes
      .flatMap((code) => membersIn(code, pattern))
      .filter((path) => state.some((each) => overlap(each, path))).length;
  const members = readersOf(type);
  const setters = [...accessorsOf(type).values()].map(({ set }) => set);
  // A static, an arrow method or a private one may read the state, and so may any code that has its WeakMap.
  const isUntraced =
    mayRead &&
    (pathsIn(property).length === 0 ||
      String(get).includes('.get(this)') ||
      readsIn(lineageOf(type), PRIVATE_READ) >
        readsIn([...members.map(([, code]) => code), ...setters], PRIVATE_READ));
  const readers = members.filter(
    ([name, code]) =>
      !stored.includes(name) && (isUntraced || readsIn([code], USED) + readsIn([code], PRIVATE_READ) > 0),
  );
  const ofOthers = stored.filter((other) => other !== property).flatMap(pathsIn);
  const ownKeys = state.filter((path) => !ofOthers.some((each) => overlap(each, path)));
  return [...ownKeys, ...readers.map(([name]) => name), ...(isUntraced ? [ANY_USE] : [])];
}

const found = new WeakMap<Class, Map<string, readonly string[]>>();

/**
 * The members that have no true value where these fields have none, each with the field that it needs.
 *
 * @param stored - All the properties of the class that hold a value.
 * @param mayRead - Include each member that may read a field's state, as is safe for output. Otherwise include only
 *   those that surely do, as a rule that meets one is passed over.
 */
export function membersNeeding(
  type: Class | undefined,
  fields: readonly string[],
  stored: readonly string[],
  mayRead: boolean,
): Map<string, string> {
  const members = new Map<string, string>();
  for (const field of fields) {
    members.set(field, field);
    if (type === undefined || accessorOf(type, field) === undefined) continue;
    const known = cached(found, type, () => new Map());
    for (const member of cached(known, `${String(mayRead)} ${field}`, () =>
      find(type, field, stored, mayRead),
    ))
      members.set(member, field);
  }
  return members;
}

/** The methods and getters that cannot run on an object which its class's constructor has not made. */
export function membersWithPrivateState(type: Class): string[] {
  return readersOf(type).flatMap(([name, code]) => (privateFieldsIn(code).length > 0 ? [name] : []));
}

/**
 * Gives a function that reads the unknown members which a callback names, so that those reads are noticed. The callback's
 * own may not be: those of a private field, or a test of whether a key is there. Where such a read is an error, only
 * private fields count.
 *
 * @param position - Which of the callback's arguments is the object.
 */
export function namedReadsOf(callback: unknown, position: number = 0): (self: unknown) => void {
  const names = takesArgument(callback, position) ? [ANY_USE, ...membersIn(callback, /(#?[\w$]+)/g)] : [];
  return (self) => {
    const { unknown, cut, onUnknown } = originOf(self);
    if (!unknown && !cut) return;
    for (const name of names)
      if (unknown?.has(name) ? !onUnknown || /^[#*]/.test(name) : cut?.has(name) && /^[#*]/.test(name))
        Reflect.get(self as object, name);
  };
}

/** Whether a method of the class assigns a private field. */
export function changesPrivateState(type: Class): boolean {
  const setters = [...accessorsOf(type).values()].map(({ set }) => set);
  return [...readersOf(type).map(([, code]) => code), ...setters].some(
    (code) => membersIn(code, PRIVATE_WRITE).length > 0,
  );
}
