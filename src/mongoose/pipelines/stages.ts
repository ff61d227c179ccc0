/** Takes the shape of the documents through a pipeline, and translates each stage by the shape that reaches it. */
import { DefinitionError, isList, isPlainObject, mapValues, type Dictionary } from '../../core/internal.js';
import {
  built,
  storedOrder,
  storedValues,
  translated,
  withVariables,
  type Translated,
  type Variables,
} from './expressions.js';
import { storedMatch } from './match.js';
import { allPathsOf, pathToSet, placeOf } from './paths.js';
import { storedAdditions, storedProjection, storedRemoval } from './projections.js';
import {
  anyOf,
  itemShapeOf,
  listShapeOf,
  narrowed,
  NOTHING,
  scatteredFrom,
  withSet,
  withValue,
  type Shape,
} from './shapes.js';

/** What a stage is translated with. */
export interface Context {
  readonly shape: Shape;
  readonly variables: Variables;
  /** Gives the shape of a collection's documents. */
  readonly shapeOf: (collection: unknown) => Shape;
}

type Stage<Body> = (body: Body, context: Context) => Translated;
type Change = (given: unknown) => unknown;

/** The options of a stage, with those changed that it has. */
const changed = (body: Dictionary, changes: Partial<Record<string, Change>>): Dictionary =>
  mapValues(body, (given, key) => (Object.hasOwn(changes, key) ? changes[key]?.(given) : given));

/** Translates a path, or a list of them. */
function pathsIn(shape: Shape): Change {
  const change: Change = (given) =>
    isList(given) ? given.map(change) : typeof given === 'string' ? placeOf(shape, given).path : given;
  return change;
}

const expressionsIn =
  ({ variables }: Context): Change =>
  (given) =>
    translated(given, variables)[0];

/** The stage with the path that one of its options sets, if it has that option. */
function setting(
  [body, shape]: Translated<Dictionary>,
  option: string,
  value?: Shape,
): Translated<Dictionary> {
  const given = body[option];
  if (typeof given !== 'string') return [body, shape];
  const path = pathToSet(shape, given);
  return [{ ...body, [option]: path }, withSet(shape, path, value)];
}

/** A stage's `let`, and its pipeline on documents of another shape. */
function nested(
  body: Dictionary,
  shape: Shape,
  context: Context,
  option = 'pipeline',
): Translated<Dictionary> {
  const [values, shapes] = storedValues(body.let, context.variables);
  const variables = withVariables(context.variables, shapes);
  const [stages, result] = storedStages(body[option], { ...context, shape, variables });
  return [changed(body, { let: () => values, [option]: () => stages }), result];
}

/** `$bucket` and `$bucketAuto`. */
const bucketing: Stage<Dictionary> = (body, context) => {
  const [output, shape] = built(isPlainObject(body.output) ? body.output : {}, context.variables);
  const [groupBy, key] = translated(body.groupBy, context.variables);
  const id = 'buckets' in body ? withSet(withSet(NOTHING, 'min', key), 'max', key) : NOTHING;
  return [changed(body, { groupBy: () => groupBy, output: () => output }), withSet(shape, '_id', id)];
};

/** The options that `$setWindowFields`, `$fill` and `$densify` share. */
const partitioning = (context: Context): Record<string, Change> => ({
  partitionBy: expressionsIn(context),
  partitionByFields: pathsIn(context.shape),
  sortBy: (sort) => storedOrder(context.shape, sort),
});

const adding: Stage<Dictionary> = (body, { shape, variables }) => storedAdditions(shape, body, variables);

/** The stages whose body is an object. */
const WITH_OPTIONS: Readonly<Partial<Record<string, Stage<Dictionary>>>> = {
  ...{ $set: adding, $addFields: adding, $bucket: bucketing, $bucketAuto: bucketing },
  $project: (body, { shape, variables }) => storedProjection(shape, body, variables),
  $group: (body, { variables }) => built(body, variables),
  $replaceRoot(body, { variables }) {
    const [newRoot, shape] = translated(body.newRoot, variables);
    return [{ ...body, newRoot }, shape];
  },
  $unwind(body, { shape }) {
    if (typeof body.path !== 'string' || !body.path.startsWith('$')) return [body, shape];
    const { path, shape: list } = placeOf(shape, body.path.slice(1));
    return setting(
      [{ ...body, path: `$${path}` }, withValue(shape, path, itemShapeOf(list))],
      'includeArrayIndex',
    );
  },
  $lookup(body, context) {
    const from = context.shapeOf(body.from);
    const [stored, joined] = nested(body, from, context);
    const fields = changed(stored, { localField: pathsIn(context.shape), foreignField: pathsIn(from) });
    return setting([fields, context.shape], 'as', listShapeOf(joined));
  },
  $graphLookup(body, context) {
    const from = context.shapeOf(body.from);
    const stored = changed(body, {
      ...{
        startWith: expressionsIn(context),
        connectFromField: pathsIn(from),
        connectToField: pathsIn(from),
      },
      restrictSearchWithMatch: (filter) =>
        storedMatch(from, filter, variablesFor({ ...context, shape: from })),
    });
    const [fields, joined] = setting([stored, from], 'depthField');
    return setting([fields, context.shape], 'as', listShapeOf(joined));
  },
  $unionWith(body, context) {
    const [stored, shape] = nested(body, context.shapeOf(body.coll), context);
    return [stored, anyOf([context.shape, shape])];
  },
  $facet(body, context) {
    const parts = Object.entries(body).map(
      ([key, stages]) => [key, ...storedStages(stages, context)] as const,
    );
    return [
      Object.fromEntries(parts.map(([key, stages]) => [key, stages])),
      parts.reduce((all, [key, , shape]) => withSet(all, key, listShapeOf(shape)), NOTHING),
    ];
  },
  $geoNear(body, { shape, variables }) {
    const stored = changed(body, {
      key: pathsIn(shape),
      query: (query) => storedMatch(shape, query, variables),
    });
    return setting(setting([stored, shape], 'distanceField'), 'includeLocs');
  },
  $setWindowFields(body, context) {
    const [output, shape] = adding(Object(body.output) as Dictionary, context);
    return [changed(body, { ...partitioning(context), output: () => output }), shape];
  },
  $fill(body, context) {
    const parts = Object.entries(Object(body.output) as Dictionary).map(([path, how]) => {
      const [stored, shapes] = storedValues(how, context.variables);
      const place = placeOf(context.shape, path);
      return [place.path, stored, anyOf([place.shape, ...shapes.values()])] as const;
    });
    const output = Object.fromEntries(parts.map(([path, how]) => [path, how]));
    return [
      changed(body, { ...partitioning(context), output: () => output }),
      parts.reduce((all, [path, , shape]) => withValue(all, path, shape), context.shape),
    ];
  },
  $densify: (body, context) => [
    changed(body, { ...partitioning(context), field: pathsIn(context.shape) }),
    narrowed(context.shape, () => false),
  ],
  $merge(body, context) {
    const into = targetOfWrite(body.into, context);
    const variables = withVariables(context.variables, [['new', context.shape]]);
    const [stored, merged] = nested(body, into, { ...context, variables }, 'whenMatched');
    refuseOwnKeys(merged, into);
    return [changed(stored, { on: pathsIn(into) }), NOTHING];
  },
};

/** Refuses to store a key that the pipeline has named after a property, where the model would not read it. */
function refuseOwnKeys(shape: Shape, into: Shape, prefix: string = ''): void {
  for (const [key, part] of [...shape.keys].filter(([, { isRemoved }]) => !isRemoved)) {
    const paths = allPathsOf(into, prefix + key);
    if (!paths.includes(prefix + key))
      throw new DefinitionError(
        `A pipeline would store ${prefix}${key}, which the collection's model has as ${paths.join(', ')}. Set the stored name, which mongo.path gives.`,
      );
    refuseOwnKeys(part, into, `${prefix}${key}.`);
  }
}

/** The shape of the collection that `$out` or `$merge` writes to. */
function targetOfWrite(name: unknown, context: Context): Shape {
  const into = typeof name === 'string' ? context.shapeOf(name) : NOTHING;
  refuseOwnKeys(context.shape, into);
  return into;
}

/** The stages that take a name for short, each with the option that it stands for. */
const SHORT: Readonly<Dictionary> = { $unwind: 'path', $unionWith: 'coll', $merge: 'into' };
/** The stages that give documents as they get them. The paths of a search are those of its index. */
const PASSING = /^\$(?:limit|skip|sample|search|vectorSearch)$/;
/** The stages whose documents hold nothing of the collection's. */
const REPORTING = /^\$(?:count|searchMeta|\w+Stats|list\w+)$/;

function storedStage(name: string, body: unknown, context: Context): Translated {
  const { shape, variables } = context;
  const [own, short] = [WITH_OPTIONS[name], SHORT[name]];
  if (own && isPlainObject(body)) return own(body, context);
  if (own && typeof short === 'string' && typeof body === 'string') {
    const [stored, result] = own({ [short]: body }, context);
    return [(stored as Dictionary)[short], result];
  }
  switch (name) {
    case '$match':
      return [storedMatch(shape, body, variables), shape];
    case '$sort':
      return [storedOrder(shape, body), shape];
    case '$unset':
      return [body].flat().every((path) => typeof path === 'string')
        ? storedRemoval(shape, [body].flat() as string[])
        : [body, shape];
    case '$documents':
    case '$replaceWith':
      return translated(body, variables);
    case '$redact':
      return [translated(body, variables)[0], narrowed(shape, () => false)];
    case '$sortByCount': {
      const [stored, id] = translated(body, variables);
      return [stored, withSet(NOTHING, '_id', id)];
    }
    case '$out':
      return (targetOfWrite(body, context), [body, NOTHING]);
    default:
      if (PASSING.test(name)) return [body, shape];
      return [body, REPORTING.test(name) ? NOTHING : scatteredFrom([shape])];
  }
}

const variablesFor = ({ shape, variables }: Context): Variables =>
  withVariables(variables, Object.entries({ ROOT: shape, CURRENT: shape }));

/** A pipeline with stored names, and the shape of its rows. What is not well formed is left for the server to refuse. */
export function storedStages(stages: unknown, context: Context): Translated {
  let { shape } = context;
  const translate = (body: unknown, name: string): unknown => {
    const variables = variablesFor({ ...context, shape });
    const [stored, result] = storedStage(name, body, { ...context, shape, variables });
    shape = result;
    return stored;
  };
  const stored = isList(stages)
    ? stages.map((stage) => (isPlainObject(stage) ? mapValues(stage, translate) : stage))
    : stages;
  return [stored, shape];
}
