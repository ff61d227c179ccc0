import { rewrite, without, type Dictionary, type JsonSchema } from '../../core/internal.js';
import { uploadFieldsOf } from '../internals/built-ins.js';
import { SWAGGER } from '../internals/swagger.js';
import { readsBody, type Reading } from '../requests/plan/reading.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { boundTo, enhancerClass } from '../routes/enhancers.js';
import type { Describing } from './describe-routes.js';
import { original } from './originals.js';
import { encodingOf } from './parameters.js';

const MULTIPART = 'multipart/form-data';
const URL_ENCODED = 'application/x-www-form-urlencoded';
const BINARY = { type: 'string', format: 'binary' };

/** The body of a route: its parameter in Swagger's terms, and its media types if they are not JSON. */
interface DescribedBody {
  readonly parameter: Dictionary;
  readonly consumes: readonly string[] | undefined;
  /** How the fields that have parts are spelt, if it is URL-encoded and has any. */
  readonly encoding: Dictionary | undefined;
}

/** In a multipart form, bytes are a file. */
const asUpload = (part: JsonSchema): JsonSchema =>
  part.contentEncoding === 'base64'
    ? { ...without(part, 'contentEncoding', 'pattern'), format: 'binary' }
    : part;

/** The files that Nest's own interceptors take, and that no model has a field for. */
function interceptedFiles(route: RoutePlan): JsonSchema {
  const { readings, uploads } = route;
  const parsed = readings.find(({ isUpload }) => isUpload);
  const fields = boundTo(route, 'interceptors')
    .flatMap((interceptor) => uploadFieldsOf(enhancerClass(interceptor)))
    .filter(({ name }) => !uploads.takesFile(name));
  return {
    properties: Object.fromEntries(
      fields.map(({ name, isList: many }) => [name, many ? { type: 'array', items: BINARY } : BINARY]),
    ),
    required: parsed && !parsed.isOptional && fields.length === 1 ? fields.map(({ name }) => name) : [],
  };
}

function withMore(schema: JsonSchema, more: JsonSchema): JsonSchema {
  const required = [schema.required ?? [], more.required].flat();
  return {
    ...schema,
    properties: { ...(schema.properties as Dictionary), ...(more.properties as Dictionary) },
    ...(required.length > 0 && { required }),
  };
}

/** Describes a route's body with its uploads. Undefined if it has none, or if that is left to Swagger. */
export function requestBodyOf(route: RoutePlan, { schemas, publish }: Describing): DescribedBody | undefined {
  const readings = route.readings.filter(readsBody);
  const files = interceptedFiles(route);
  const hasOtherFiles = Object.keys(files.properties as Dictionary).length > 0;
  // A whole body that is no model is Swagger's to describe.
  const isForeign = route.arguments.some(({ source, key }) => source === 'body' && key === undefined);
  if (readings.length === 0 && (!hasOtherFiles || isForeign)) return undefined;

  const { uploads } = route;
  const isFormBody = readings.some(({ place }) => place === 'form');
  const isAdapted = hasOtherFiles || (isFormBody && uploads.hasBytes());
  const describe = ({ type, call }: Reading): JsonSchema =>
    isAdapted ? rewrite(schemas.inPlace(type, call), asUpload) : schemas.describe(type, 'input', call);
  const whole = readings.find(({ key }) => key === undefined);
  // The model keeps its component, though its fields stand in the body.
  if (whole && isAdapted && schemas.isPlain) publish(schemas.describe(whole.type, 'input', whole.call));
  const required = readings.filter(({ isOptional }) => !isOptional).map(({ key }) => key);
  const properties = (): Dictionary =>
    Object.fromEntries(readings.map((reading) => [reading.key ?? '', describe(reading)]));
  const own = whole ? describe(whole) : withMore({ type: 'object' }, { properties: properties(), required });
  const encodings = (isFormBody && whole ? schemas.keysOf(whole.type, whole.call) : [])
    .map(({ name, schema }) => [name, encodingOf(schema)])
    .filter(([, encoding]) => encoding);
  const forForms = isFormBody ? [URL_ENCODED, MULTIPART] : undefined;
  return {
    parameter: {
      in: 'body',
      required: !whole?.isOptional,
      type: String,
      isArray: undefined,
      standardSchema: undefined,
      schema: publish(hasOtherFiles ? withMore(own, files) : own),
    },
    consumes: isAdapted || uploads.files.length > 0 ? [MULTIPART] : forForms,
    encoding: encodings.length > 0 ? (Object.fromEntries(encodings) as Dictionary) : undefined,
  };
}

/**
 * The metadata that moves a form's body from the parameters to the operation, since older versions of Swagger lose a
 * parameter's `encoding`. One that the user has described stays.
 */
export function withEncoding(
  route: RoutePlan,
  body: DescribedBody,
  parameters: readonly Dictionary[],
): Dictionary {
  const { handler, owner } = route;
  const parameter = parameters.find(({ schema }) => schema === body.parameter.schema);
  // Swagger would put a body of its own in place of the operation's.
  const isReflected = route.arguments.some(({ source, declared }) => source === 'body' && !declared);
  if (body.encoding === undefined || parameter === undefined || isReflected) return {};
  const { schema, examples, description, required } = parameter;
  const mediaOf = (type: string): Dictionary => ({
    schema,
    ...(examples !== undefined && { examples }),
    ...(type === URL_ENCODED && { encoding: body.encoding }),
  });
  const types = [
    original(SWAGGER.consumes, owner) ?? [],
    original(SWAGGER.consumes, handler) ?? body.consumes,
  ];
  const content = Object.fromEntries((types.flat() as string[]).map((type) => [type, mediaOf(type)]));
  const requestBody = { ...(description !== undefined && { description }), required, content };
  return {
    [SWAGGER.parameters]: parameters.filter((each) => each !== parameter),
    [SWAGGER.operation]: { requestBody, ...(original(SWAGGER.operation, handler) as object | undefined) },
  };
}
