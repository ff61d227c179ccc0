/** A mapped document is written by its model. What a schema does to its own output may hide more, so it is not passed over in silence. */
import mongoose, { type Schema, type SchemaType } from 'mongoose';
import { allPaths, modelOf, type Dictionary, type Model } from '../../core/internal.js';
import { keyedFields } from '../../mongo/paths/layout.js';
import { gettersOf, isOwn } from '../internals/overrides.js';
import { childSchemaOf, itemTypeOf, withDiscriminators } from '../internals/schemas.js';

const FIX =
  'Say with @WriteOnly, @Ignore, @Rename and @Output what it did, and remove it. Or keep the schema as it is, and use hiddenBy in place of mappedBy.';

function pathFaults(type: SchemaType, where: string, runsGetters: boolean): string[] {
  const types = [type, itemTypeOf(type)];
  // Mongoose gives some of its types a getter of its own.
  const hasGetter = types.some(
    (each) =>
      each.options.get !== undefined ||
      gettersOf(each).filter((getter) => !isOwn(getter)).length > (type.instance === 'UUID' ? 1 : 0),
  );
  return [
    ...(types.some(({ options }) => options.transform) ? ['a transform'] : []),
    ...(runsGetters && hasGetter ? ['a getter that toJSON runs'] : []),
  ].map((what) => `${where}: its path has ${what}, which the model's toJSON would not. ${FIX}`);
}

/** What the schema and those of its subdocuments do to their output, that the model's rules would replace. */
export function outputFaults(
  schema: Schema,
  model: Model | undefined,
  name: string = model?.name ?? '',
  inherited: boolean = false,
  open: readonly Schema[] = [],
): string[] {
  if (open.includes(schema)) return [];
  const options = {
    ...(mongoose.get('toJSON') as object),
    ...(schema.get('toJSON') as object),
  } as Dictionary;
  const runsGetters = inherited || options.getters === true;
  const isTheApps = (method: string): boolean => method in schema.methods && !isOwn(schema.methods[method]);
  const fields = model ? keyedFields(model).filter(({ isSecret }) => !isSecret) : undefined;
  const paths = Object.entries(schema.paths).flatMap(([path, type]) => {
    const field = fields?.find((each) =>
      allPaths(each).some((keys) => `${path}.`.startsWith(`${keys.join('.')}.`)),
    );
    if (fields && !field) return [];
    const [where, child] = [`${name}.${field?.property ?? path}`, childSchemaOf(type)];
    const inner = field && modelOf(field.node.item ?? field.node);
    const cases = child ? withDiscriminators(child) : [];
    return [
      ...pathFaults(type, where, runsGetters),
      ...cases.flatMap((each) => outputFaults(each, inner, where, runsGetters, [...open, schema])),
    ];
  });
  const replaced = [
    ...(typeof options.transform === 'function' || isTheApps('toJSON') ? ['toJSON'] : []),
    ...(open.length === 0 || model
      ? ['toObject', 'set', '$set'].filter((method) => isTheApps(method) && !isMapped(schema))
      : []),
  ];
  return [
    ...replaced.map(
      (method) => `${name}: its schema has a ${method} of its own, which the model's would replace. ${FIX}`,
    ),
    ...paths,
  ];
}

/** A method that the app gives a schema afterwards takes the place of this library's, and so does run. */
const isMapped = (schema: Schema): boolean => Object.values(schema.methods).some(isOwn);
