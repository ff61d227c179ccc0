import {
  isObject,
  kindOf,
  MappingError,
  processWide,
  toFinding,
  type Dictionary,
  type Finding,
  type Path,
} from '../../core/internal.js';

/**
 * For an `InputError` that made a document invalid: how many steps at the end of its key lie in that document. Its
 * issues have the API's paths from there.
 */
export const stepsInDocument: WeakMap<object, number> = processWide(
  'steps-in-document.1',
  () => new WeakMap(),
);

const asRecord = (value: unknown): Dictionary => Object(value) as Dictionary;
const limitOf = (limit: unknown): unknown =>
  typeof limit === 'object' ? (limit as Date).toISOString() : limit;

/** The classes that `mongoose.Error` has as statics. */
type ErrorClass =
  | 'CastError'
  | 'DocumentNotFoundError'
  | 'MongooseBulkSaveIncompleteError'
  | 'StrictModeError'
  | 'ValidationError'
  | 'ValidatorError'
  | 'VersionError';

/** Each error class of Mongoose inherits the statics of `mongoose.Error`, and so leads to its own copy of Mongoose. */
function mongooseStaticsOf(error: unknown): Dictionary | undefined {
  const statics = asRecord(asRecord(error).constructor);
  return typeof statics.StrictModeError === 'function' && isObject(statics.messages) ? statics : undefined;
}

/** `error instanceof mongoose.Error[name]`, for any copy of Mongoose and without importing it. */
export function isMongooseError(error: unknown, name: ErrorClass): error is Dictionary {
  const type = mongooseStaticsOf(error)?.[name];
  return typeof type === 'function' && error instanceof type;
}

/** A failure's message, unless Mongoose worded it. Its wording shows the stored name and the value. */
function appsMessageOf(failure: Dictionary): string | undefined {
  const [message, statics] = [String(failure.message), mongooseStaticsOf(failure)];
  if (statics && !isMongooseError(failure, 'ValidatorError')) return undefined;
  const isFrom = (template: unknown): boolean =>
    typeof template === 'string' &&
    template.includes('{PATH}') &&
    template.split(/\{[A-Z]+\}/).every((part) => message.includes(part));
  const templates = Object.values(statics?.messages ?? {}).flatMap((group) => Object.values(asRecord(group)));
  return templates.some(isFrom) || /path `/i.test(message) ? undefined : message;
}

function reasonFor(failure: Dictionary): Omit<Finding, 'path'> {
  const { kind, value, properties } = failure;
  const { min, max, minlength, maxlength, enumValues, regexp } = asRecord(properties);
  if (isMongooseError(failure, 'CastError'))
    return kind === 'ObjectId'
      ? { code: 'invalid_format', params: { format: 'objectId' } }
      : { code: 'invalid_type', params: { expected: String(kind).toLowerCase(), received: kindOf(value) } };
  switch (kind) {
    case 'required':
      return { code: 'missing', params: {} };
    case 'enum':
      return { code: 'invalid_value', params: { allowed: enumValues } };
    case 'min':
      return { code: 'too_small', params: { minimum: limitOf(min) } };
    case 'max':
      return { code: 'too_big', params: { maximum: limitOf(max) } };
    case 'minlength':
      return { code: 'too_small', params: { minimum: minlength, unit: 'characters' } };
    case 'maxlength':
      return { code: 'too_big', params: { maximum: maxlength, unit: 'characters' } };
    case 'regexp':
      return { code: 'invalid_format', params: { format: 'pattern', pattern: String(regexp) } };
    default:
      return { code: 'custom', params: {}, message: appsMessageOf(failure), mayQuote: true };
  }
}

/** Each failure in Mongoose's `ValidationError` or `CastError`, by its stored path. */
export function failuresIn(error: unknown): [string, unknown][] | undefined {
  if (isMongooseError(error, 'CastError'))
    return typeof error.path === 'string' ? [[error.path, error]] : undefined;
  if (!isMongooseError(error, 'ValidationError')) return undefined;
  // A subdocument's failures are also listed one by one.
  return Object.entries(asRecord(error.errors)).filter(
    ([, each]) => !isMongooseError(each, 'ValidationError'),
  );
}

/** What Mongoose's `ValidationError` or `CastError` means to a client, or undefined for any other error. */
export function refusalsIn(error: unknown, apiPathOf: (stored: Path) => Path): Finding[] | undefined {
  return failuresIn(error)?.flatMap(([stored, failure]): Finding[] => {
    const steps = stored.split('.');
    const own = stepsInDocument.get(failure as object);
    if (failure instanceof MappingError)
      return failure.issues.map((issue) => ({
        ...toFinding(issue, []),
        // Any other's paths are stored ones, and start at the object that holds the field.
        path:
          own === undefined
            ? apiPathOf([...steps.slice(0, -1), ...issue.path])
            : [...apiPathOf(steps.slice(0, -own)), ...issue.path],
      }));
    return [{ ...reasonFor(asRecord(failure)), path: apiPathOf(steps) }];
  });
}
