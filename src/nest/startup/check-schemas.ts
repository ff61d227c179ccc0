import { isObject, peek } from '../../core/internal.js';
import { mayAnswerWithObjects } from './check-responses.js';
import type { Inspection } from './inspection.js';

const UNTIED =
  'its Mongoose schema has no model, so a route with no @Returns hides nothing of its documents, and answers 500 for them in a sealed app. Give the schema the plugin hiddenBy or mappedBy.';

/** The methods that `mappedBy` and `hiddenBy` give a schema's documents. */
const MARKS = ['$asInstance', '$prepareHiding'];

function isUntied(provider: unknown): provider is { readonly modelName: string } {
  if (typeof provider !== 'function' || typeof peek(provider, 'modelName') !== 'string') return false;
  const prototype: unknown = provider.prototype;
  return (
    isObject(prototype) &&
    '$isMongooseModelPrototype' in prototype &&
    !MARKS.some((mark) => mark in prototype)
  );
}

/**
 * Warns of the Mongoose models among the providers that are tied to no class. Their documents may never be sent, so this
 * does not stop a sealed app.
 */
export function checkSchemas({ routes, report }: Inspection, providers: readonly unknown[]): void {
  if (!routes.some((route) => route.returns.length === 0 && mayAnswerWithObjects(route))) return;
  for (const { modelName } of providers.filter(isUntied)) report.doubt(modelName, UNTIED);
}
