import {
  cached,
  fieldRecordsOf,
  lineageOf,
  ownRecord,
  type Class,
  type Dictionary,
} from '../../../core/internal.js';
import { pluginFactory, SWAGGER } from '../../internals/swagger.js';
import { original } from '../originals.js';

/** What Swagger would have said of a model's property. */
export interface Documented {
  /** The options of its `@ApiProperty`. They have a `type` only if one was given. */
  readonly decorated: Dictionary | undefined;
  /** What the CLI plugin has read from its declaration. */
  readonly inferred: Dictionary | undefined;
  /** The type in the compiler's metadata. */
  readonly reflected: unknown;
  readonly isHidden: boolean;
  /** `partialOf` has made it optional since. */
  readonly isPartial: boolean;
  /** The class that declares it. */
  readonly owner: Class;
}

/** A factory may make a new default at each call, and the schemas of one class must agree. */
const inferences = new WeakMap<object, Readonly<Record<string, Dictionary>>>();

function findingsOf(type: Class): Readonly<Record<string, Dictionary>> | undefined {
  const factory = pluginFactory(type);
  return factory && cached(inferences, factory, () => factory.call(type));
}

function inferredIn(type: Class, property: string): Dictionary | undefined {
  const all = findingsOf(type);
  return all && Object.hasOwn(all, property) ? all[property] : undefined;
}

/** The classes that a property comes down through, nearest first: ancestors, and what a class was derived from. */
function descentOf(type: Class, property: string): Class[] {
  return lineageOf(type).flatMap((each) => {
    const base = ownRecord(each)?.derivedFrom?.findLast((one) => fieldRecordsOf(one).has(property));
    return [each, ...(base ? descentOf(base, property) : [])];
  });
}

/** Whether the class has decorators of its own on the property, and did not copy them. */
function declares(type: Class, property: string): boolean {
  const record = ownRecord(type);
  return record?.derivedFrom === undefined && record?.fields.has(property) === true;
}

const isPartialAmong = (classes: readonly Class[]): boolean =>
  classes.some((each) => ownRecord(each)?.isPartial);

/** What there is to say of a property where Swagger's decorators and its plugin have no say. */
export function declaredOnly(type: Class, property: string): Documented {
  const descent = descentOf(type, property);
  const at = Math.max(
    descent.findIndex((each) => declares(each, property)),
    0,
  );
  const silence = { decorated: undefined, inferred: undefined, reflected: undefined, isHidden: false };
  return { ...silence, isPartial: isPartialAmong(descent.slice(0, at)), owner: descent[at] ?? type };
}

/** The properties that the plugin has listed for a class or its ancestors, and that have no decorator of ours. */
export function undeclaredIn(type: Class): string[] {
  const listed = lineageOf(type).flatMap((each) => Object.keys(findingsOf(each) ?? {}));
  const fields = fieldRecordsOf(type);
  return [...new Set(listed)].filter((property) => !fields.has(property));
}

/** Each call of a factory makes its functions anew. */
const isSameThunk = (a: unknown, b: unknown): boolean =>
  typeof a === 'function' && typeof b === 'function' && a.toString() === b.toString();

/** Gathers what Swagger's decorators and its plugin say of a property. The nearest declaration wins. */
export function documentedOf(type: Class, property: string): Documented {
  const descent = descentOf(type, property);
  const at = descent.findIndex((each) => declares(each, property));
  const owner = descent[at] ?? type;
  // Decorators that a model's own declaration has replaced say nothing any more.
  const current = at < 0 ? descent : descent.slice(0, at + 1);
  const ownMetadata = (key: string): unknown =>
    current.map((each) => original(key, each.prototype as object, property)).find(Boolean);
  const given = ownMetadata(SWAGGER.property) as Dictionary | undefined;
  const inferences = descent.map((each) => inferredIn(each, property));
  const inferred = inferences.findLast(Boolean) && inferences.reduce((near, far) => ({ ...far, ...near }));
  const reflected: unknown = Reflect.getMetadata('design:type', owner.prototype as object, property);
  // Swagger notes the reflected or the inferred type where none was given.
  const isImplied =
    given !== undefined &&
    !given.isArray &&
    (inferred?.type === undefined ? given.type === reflected : isSameThunk(given.type, inferred.type));
  const nearest = descent.findIndex((each, index) => inferences[index] ?? declares(each, property));
  return {
    decorated: isImplied ? { ...given, type: undefined } : given,
    inferred,
    reflected,
    isHidden: ownMetadata(SWAGGER.hiddenProperty) === true,
    isPartial: isPartialAmong(descent.slice(0, Math.max(nearest, 0))),
    owner,
  };
}
