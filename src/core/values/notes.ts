/** Something that is known of an object, and that nobody else can see on it. */
export interface Notes<T> {
  get(owner: unknown): T | undefined;
  has(owner: unknown): boolean;
  set(owner: object, note: T): void;
}

/** A constructor that returns another object makes its subclass put private fields on that one. */
const OnObject = function (owner: object): object {
  return owner;
} as unknown as new (owner: object) => object;

/**
 * Works like a WeakMap, but keeps each note in a private field of its object. Where every row of a list gets one, that
 * costs the garbage collector far less.
 */
export function newNotes<T>(): Notes<T> {
  const ofFrozen = new WeakMap<object, T>();
  class Noted extends OnObject {
    #note: T;

    constructor(owner: object, note: T) {
      super(owner);
      this.#note = note;
    }

    static get(owner: unknown): T | undefined {
      if (typeof owner !== 'object' || owner === null) return undefined;
      return #note in owner ? owner.#note : ofFrozen.get(owner);
    }

    static has(owner: unknown): boolean {
      return Noted.get(owner) !== undefined;
    }

    static set(owner: object, note: T): void {
      if (#note in owner) owner.#note = note;
      else if (Object.isExtensible(owner)) new Noted(owner, note);
      else ofFrozen.set(owner, note);
    }
  }
  return Noted;
}
