import type { Dictionary } from '../../core/internal.js';
import { withUnset } from '../commands/updates.js';
import type { Doc } from '../internals/documents.js';
import type { MongooseModel } from '../internals/models.js';
import { notingDuplicates } from './conflicts.js';
import { checkedOptions } from './names.js';
import { checkedWrite } from './writes.js';

/** The operations that `bulkSave` has made, each with the document that it saves. */
export const savers: WeakMap<object, Doc | undefined> = new WeakMap();
/** The key under which an operation has the paths to unset that Mongoose's schema does not know. */
export const unsetLater: unique symbol = Symbol('unsetLater');

/** One operation of a bulk write. Without a model, it is on a schema that is not mapped. */
export interface BulkItem {
  readonly model: MongooseModel | undefined;
  readonly body: Dictionary & { readonly [unsetLater]?: readonly string[] };
  readonly document?: Doc | undefined;
}

/** Checks all the operations before any is sent. */
export async function sendBulk(
  items: readonly BulkItem[],
  options: Dictionary,
  send: (bodies: Dictionary[]) => unknown,
): Promise<unknown> {
  const checked = items.map(({ model, body, document }) => {
    if (!model) return { body };
    const { schema } = (document?.constructor ?? model) as MongooseModel;
    const { [unsetLater]: undeclared, ...given } = body;
    if (undeclared) given.update = withUnset(given.update, undeclared);
    const { parts, done } = checkedWrite(
      { schema, document, timestamps: body.timestamps ?? options.timestamps },
      given,
    );
    return { body: checkedOptions(schema, { ...given, ...parts }), done };
  });
  const [schema, other] = new Set(items.map(({ model }) => model?.schema));
  const result = await notingDuplicates(other ? undefined : schema, () =>
    send(checked.map(({ body }) => body)),
  );
  for (const { done } of checked) done?.();
  return result;
}
