import { processWide } from './cache.js';
import { peek } from './keys.js';
import { newNotes, type Notes } from './notes.js';
import type { Class } from './shapes.js';

/** What the input that an object was read from was allowed to set. */
export interface Permit {
  /** The views that it was read under, as far as any `@WritableBy` names them. */
  readonly view: readonly string[];
  /** The `@WritableBy` properties that it could set. */
  readonly granted: readonly string[];
  /** The `@WritableBy` and `@ServerOnly` properties that it could not. */
  readonly locked: readonly string[];
  /** The properties whose types have such a property somewhere inside. */
  readonly holders: readonly string[];
}

/** The permit of a client's value that has no locked property of its own. */
export const permitOfView = (view: readonly string[]): Permit => ({
  view,
  granted: [],
  locked: [],
  holders: [],
});

/** Where an instance came from, and what that says about its properties. */
export interface Origin {
  /** The stored document that it was read from. It may be a getter that decodes it, which a spread would leave out. */
  readonly document?: unknown;
  /** No patch has been applied since `document` was read. */
  readonly isExact?: boolean;
  /** For a part of a patched copy of a stored instance: that part of the original, however many patches lie between. */
  readonly copiedFrom?: object | undefined;
  /**
   * The members whose values are not known, as where a query did not fetch a field. Each names the field that it needs,
   * which for a field is itself.
   */
  readonly unknown?: ReadonlyMap<string, string> | undefined;
  /** Likewise, the members that hold or use a value of which a query fetched only a part. They keep their values. */
  readonly cut?: ReadonlyMap<string, string>;
  /** Is told when an unknown member is read, and may throw. */
  readonly onUnknown?: ((field: string) => void) | undefined;
  /** For a patch that was read from input: the class that it is for. A patch is a plain object, and a log must know what it hides. */
  readonly patchOf?: Class | undefined;
  /** For a stand-in: the row or instance that it was made from, which lends it any members that its class lacks. */
  readonly standsFor?: object | undefined;
  /** For a copy of an instance with private fields: that instance, on which its getters and methods run. */
  readonly runsOn?: object | undefined;
  /**
   * For an instance that was read from input: the properties whose value does not show whether they were sent. Each has
   * `SENT`, or the mark of the value that it got instead.
   */
  readonly sent?: ReadonlyMap<string, unknown> | undefined;
  /** For an instance or a patch that was read from input, if its type has a lock or was read under a view. */
  readonly permit?: Permit | undefined;
  /** For an instance of a derived class: what each setter of the base was given, beside what it made of that. */
  readonly setterInputs?: ReadonlyMap<string, { readonly given: unknown; readonly made: unknown }>;
}

const origins: Notes<Origin> = processWide('origins.2', () => newNotes());
const NONE: Origin = {};

/** What is known of where a value came from. That is nothing for one that the app made itself. */
export function originOf(value: unknown): Origin {
  return origins.get(value) ?? NONE;
}

function merged(known: Origin, facts: Origin): Origin {
  const all = { ...known, ...facts };
  const source = 'document' in facts ? facts : known;
  if (!('document' in source) || Object.hasOwn(source, 'document')) return all;
  // The getter of a class, which is not run until the document is needed.
  return Object.defineProperty(all, 'document', { get: () => source.document, enumerable: true });
}

/** Adds to what is known of an instance. */
export function noteOrigin(instance: object, facts: Origin): void {
  const known = origins.get(instance);
  origins.set(instance, known ? merged(known, facts) : facts);
}

/** Whether the value is an instance that was read from a stored document, or a patched copy of one. */
export function isFromStorage(value: unknown): boolean {
  return originOf(value).document !== undefined;
}

/**
 * What a derived instance's property was set from, if it still holds the result. A patch hands that on, so that no
 * setter runs twice on one value.
 */
export function setterInputOf(instance: object, property: string): unknown {
  const input = originOf(instance).setterInputs?.get(property);
  return input && Object.is(input.made, peek(instance, property)) ? input.given : undefined;
}
