import type { Shape, Shapes } from '../models/instances/shape.js';
import { accessorsOf, lineageOf } from '../values/lineage.js';
import type { Class } from '../values/shapes.js';
import { privateFieldsIn } from '../values/source-text.js';
import { creationOf, isComputed } from './creators.js';
import { fieldRecordsOf, isModel, metadata } from './read-metadata.js';

const known = new WeakMap<Class, { readonly revision: number; readonly shape: Shape }>();

function build(type: Class): Shape {
  const accessors = accessorsOf(type);
  const declared = [...fieldRecordsOf(type).keys()];
  const privateBacked = [...accessors].filter(([, { get }]) => privateFieldsIn(get).length > 0);
  const properties = [...new Set([...declared, ...privateBacked.map(([property]) => property)])];
  const shown = new Set(privateBacked.flatMap(([, { get }]) => privateFieldsIn(get)));
  const isUnseen = (name: string): boolean => !shown.has(name);
  return {
    type,
    creator: creationOf(type)?.creator,
    stored: properties.filter((property) => !isComputed(type, property)),
    computed: properties.filter((property) => isComputed(type, property)),
    unreadable: declared.filter((property) => {
      const { get, set } = accessors.get(property) ?? {};
      return get === undefined && privateFieldsIn(set).some(isUnseen);
    }),
    hasUnseenState: lineageOf(type).flatMap(privateFieldsIn).some(isUnseen),
  };
}

/** The shape of a model class, which is worked out again once a class in use has been decorated anew. */
export const shapeOf: Shapes = (type) => {
  if (!isModel(type)) return undefined;
  let entry = known.get(type);
  if (entry?.revision !== metadata.revision)
    known.set(type, (entry = { revision: metadata.revision, shape: build(type) }));
  return entry.shape;
};
