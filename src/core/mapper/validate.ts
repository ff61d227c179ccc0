import { DefinitionError } from '../issues/errors.js';
import { kindOf } from '../issues/received.js';
import { modelClassOf } from '../resolve/read-metadata.js';
import { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import { settingsAround } from './ambient.js';
import type { Call } from './call.js';
import { requireSync, type Walked } from './deserialize.js';
import type { WriteOptions } from './mapper.js';
import { ownFieldsEntry } from './patching.js';
import { declaredEntry } from './write.js';

/** Holds an instance that was built in code to the rules for input. */
export function validationWalk(
  given: Call,
  value: unknown,
  options: WriteOptions | undefined,
  isAsync: boolean,
): Walked {
  const call = given.with({ side: 'server' });
  const type = modelClassOf(value);
  const entry = declaredEntry(call, options) ?? (type && call.entry(type));
  if (entry === undefined)
    throw new DefinitionError(
      `validate needs an instance of a model, got ${kindOf(value)}. For data from outside use tryDeserialize, or give the type with { as }.`,
    );
  if (!isAsync) requireSync(entry, 'validateAsync');
  const walk = new Encoder(settingsAround(call), 'verify');
  walk.namesProperties = true;
  walk.subclassNode = (part, named) => {
    const real = modelClassOf(part);
    if (!real || !named || real === named || !(part instanceof named)) return undefined;
    const subclass = ownFieldsEntry(call, real);
    if (!isAsync) requireSync(subclass, 'validateAsync');
    walk.hideSecrets(subclass.secrets, part);
    return subclass.node;
  };
  walk.hideSecrets(entry.secrets, value);
  return { walk, value: walk.run(() => walk.here(entry.node, value)) === FAIL ? FAIL : value };
}
