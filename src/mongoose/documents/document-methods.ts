/** The methods of a mapped schema's documents. They are the schema's own, since subdocuments have no other place for them. */
import type { Schema } from 'mongoose';
import { DefinitionError, type Dictionary } from '../../core/internal.js';
import { timestampFields } from '../../mongo/paths/layout.js';
import { BINDING, bindingFor, type Binding } from '../binding/binding.js';
import { outputFaults } from '../binding/output-faults.js';
import { noteRead, readAt } from '../checkpoint/snapshots.js';
import { flush, flushAll } from '../instances/held-values.js';
import { instanceFor } from '../instances/instances.js';
import { propertiesOf, refuseReplacement } from '../instances/patches.js';
import { asksForStored, propertyForm } from '../instances/property-form.js';
import { isBusy } from '../instances/set-stored.js';
import { contentsOf, original, schemaOf, type Doc } from '../internals/documents.js';
import { CAST_STORED, HYDRATE, type Method } from '../internals/models.js';
import { inFrontOf, markOwn, type Overrides } from '../internals/overrides.js';
import { toApi } from '../reading/lean.js';
import { hydrating, requireNoneDropped } from './hydrating.js';
import { PATH_METHODS } from './path-methods.js';
import { SAVING_METHODS } from './saving.js';
import { set } from './setting.js';

const sound = new WeakSet<Schema>();

/** The instance to write for a document. The schema is checked again, as the app may have changed it since it was mapped. */
function writable(document: Doc): Dictionary {
  const schema = schemaOf(document);
  const faults = sound.has(schema) ? [] : outputFaults(schema, bindingFor(document).model);
  if (faults.length > 0) throw new DefinitionError(faults);
  sound.add(schema);
  return instanceFor(document);
}

/** The methods that replace Mongoose's, so the schema must have none of the same names. */
const REPLACING: Readonly<Record<string, Method<Doc>>> = {
  set,
  $set: set,
  $asInstance() {
    return writable(this);
  },
  toJSON(options) {
    const instance = writable(this);
    const { transform, _calledOptions: isNested } = Object(options) as Dictionary;
    if (typeof transform === 'function' && !isNested)
      return (transform as Method<undefined>).call(undefined, this, toApi(instance), options);
    return typeof instance.toJSON === 'function'
      ? (instance.toJSON as () => unknown).call(instance)
      : toApi(instance);
  },
  toObject(...args) {
    flush(this);
    return asksForStored(args[0]) || isBusy(this)
      ? original(this, 'toObject', ...args)
      : propertyForm(this, args[0]);
  },
};

const OVERRIDING: Overrides<Doc> = {
  ...PATH_METHODS,
  [HYDRATE](displaced, ...args) {
    return hydrating.during([this], () => displaced(...args));
  },
  [CAST_STORED](displaced, ...args) {
    const result = displaced(...args);
    requireNoneDropped(this, args[0]);
    return result;
  },
  $clone(displaced) {
    flushAll(this);
    const clone = displaced() as Doc;
    noteRead(clone, readAt(this, []) as Dictionary | undefined);
    return clone;
  },
  overwrite(displaced, given) {
    const { model } = bindingFor(this);
    if (!this.isNew) refuseReplacement(bindingFor(this), given);
    const stamps = Object.fromEntries(timestampFields(model).map(([key]) => [key, contentsOf(this)[key]]));
    return displaced({ ...stamps, ...propertiesOf(model, given as Dictionary, false, schemaOf(this)) });
  },
};

/** Each override calls the method that the schema had under its name, or else Mongoose's. */
export function addMethods(schema: Schema, binding: Binding, isSubdocument: boolean): void {
  const add = (name: string, method: Method<Doc>): unknown =>
    schema.method(name, markOwn(method), { suppressWarning: true });
  for (const [name, method] of Object.entries({ ...REPLACING, [BINDING]: () => binding })) add(name, method);
  for (const [name, own] of Object.entries({ ...OVERRIDING, ...(!isSubdocument && SAVING_METHODS) })) {
    const mongooses: Method<Doc> = function (...args) {
      return original(this, name, ...args);
    };
    add(name, inFrontOf((schema.methods[name] as Method<Doc> | undefined) ?? mongooses, own));
  }
}
