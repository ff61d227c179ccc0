import {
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

/** Mongoose's own messages show the stored name and the value, so only one that the app has worded is passed on. */
function reasonFor({ name, kind, value, message, properties }: Dictionary): Omit<Finding, 'path'> {
  const { min, max, minlength, maxlength, enumValues, regexp } = asRecord(properties);
  if (name === 'CastError' && kind === 'ObjectId')
    return { code: 'invalid_format', params: { format: 'objectId' } };
  if (name === 'CastError')
    return {
      code: 'invalid_type',
      params: { expected: String(kind).toLowerCase(), received: kindOf(value) },
    };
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
      return {
        code: 'custom',
        params: {},
        message: /path `/i.test(String(message)) ? undefined : String(message),
      };
  }
}

/** Each of Mongoose's failures in an error, by its stored path. */
function failuresIn(error: unknown): [string, unknown][] | undefined {
  const { name, errors, path } = asRecord(error);
  if (name === 'ValidationError' && typeof errors === 'object') return Object.entries(asRecord(errors));
  return name === 'CastError' && typeof path === 'string' ? [[path, error]] : undefined;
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
    // A subdocument's failures are also listed one by one.
    return asRecord(failure).name === 'ValidationError'
      ? []
      : [{ ...reasonFor(asRecord(failure)), path: apiPathOf(steps) }];
  });
}
