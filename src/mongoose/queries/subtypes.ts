import { classOf, isPlainObject, lineageOf, mainPath, type Dictionary } from '../../core/internal.js';
import { tagsOf } from '../../mongo/paths/layout.js';
import { bindingOf } from '../internals/binding.js';
import type { MongooseModel } from '../internals/internals.js';
import { inside } from '../internals/schemas.js';

/** The model that stores an instance or a plain object, and the tag that says so. Mongoose itself looks only at the stored key. */
export function caseFor(
  base: MongooseModel,
  given: Dictionary,
): { readonly model: MongooseModel; readonly tag: Dictionary } {
  const lineage = isPlainObject(given) ? [] : lineageOf(classOf(given) ?? Object);
  const cases = Object.values(base.discriminators ?? {}).flatMap((model) => {
    const binding = bindingOf(model.schema);
    const [field] = binding ? tagsOf(binding.model) : [];
    const name = inside(model.schema).discriminatorMapping?.value;
    if (!binding || !field) return [];
    const isNamed = given[field.property] === name;
    const distance = lineage.indexOf(binding.type);
    return distance < 0 && !(isNamed && lineage.length === 0)
      ? []
      : [{ model, tag: { [mainPath(field).join('.')]: name }, rank: distance * 2 - Number(isNamed) }];
  });
  return cases.sort((a, b) => a.rank - b.rank)[0] ?? { model: base, tag: {} };
}
