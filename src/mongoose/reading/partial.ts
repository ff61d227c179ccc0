import {
  accessorOf,
  allPaths,
  cached,
  coreOf,
  getPath,
  instantiate,
  isObject,
  membersIn,
  noteOrigin,
  peek,
  putData,
  shapeOf,
  type Assignments,
  type Class,
  type Decoder,
  type Dictionary,
  type Field,
  type Model,
  type Selection,
} from '../../core/internal.js';

const reached = new WeakMap<Class, Map<string, ReadonlySet<string>>>();

/** The members that a property's getter uses, itself or through other getters and methods. */
function membersBehind(type: Class, property: string): ReadonlySet<string> {
  return cached(
    cached(reached, type, () => new Map()),
    property,
    () => {
      const names = new Set([property]);
      for (const name of names) {
        const code = accessorOf(type, name)?.get ?? peek(type.prototype as object, name);
        if (code !== type) for (const used of membersIn(code, /\.(#?[\w$]+)/g)) names.add(used);
      }
      return names;
    },
  );
}

/** A creator would be given too little, so such an instance gets plain properties. */
function bareInstance(type: Class, assignments: Assignments): Dictionary {
  const instance = Object.create(type.prototype as object) as Dictionary;
  for (let index = 0; index < assignments.length; index += 2)
    putData(instance, assignments[index] as string, assignments[index + 1]);
  return instance;
}

/** Reads a document of which only some paths were fetched. What is left out gets no default, and is not missed. */
export class PartialRead implements Selection {
  constructor(
    private readonly decoder: Decoder,
    private readonly fetches: (path: string) => boolean,
  ) {}

  leavesOut(given: object, input: Dictionary): boolean {
    const field = given as Field;
    const paths = allPaths(field);
    const values = paths.map((path) => getPath(input, path));
    // A `populate` with a `match` puts null in place of the id.
    if (values[0] === null && coreOf(field.node).isReference && !field.isOptional && !field.node.takesNull)
      return true;
    const prefix = this.decoder.path.filter((step) => typeof step === 'string');
    const isFetched = (path: readonly string[]): boolean => this.fetches([...prefix, ...path].join('.'));
    return field.isRead && values.every((value) => value === undefined) && !paths.some(isFetched);
  }

  instantiate(given: object, assignments: Assignments, leftOut: readonly object[]): unknown {
    const model = given as Model;
    const { type, creator } = model;
    const instance =
      type && creator ? bareInstance(type, assignments) : instantiate(model, assignments, this.decoder);
    if (!type || !isObject(instance)) return instance;
    const lacking = (leftOut as Field[]).map(({ property }) => property);
    const members = lacking.flatMap((property) => [...membersBehind(type, property)]);
    const getters = (shapeOf(type)?.computed ?? []).filter((property) =>
      [...membersBehind(type, property)].some(
        (name) => members.includes(name) || (creator && name.startsWith('#')),
      ),
    );
    // An initializer has given a value that was not read, and a getter would work one out from nothing.
    for (const property of [...lacking, ...getters]) {
      if (accessorOf(type, property))
        Reflect.defineProperty(instance, property, { configurable: true, writable: true });
      else Reflect.deleteProperty(instance, property);
    }
    noteOrigin(instance, { unknown: new Set([...lacking, ...getters]) });
    return instance;
  }
}
