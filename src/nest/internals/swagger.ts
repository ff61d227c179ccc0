import type { Dictionary } from '../../core/internal.js';

/** The keys under which @nestjs/swagger keeps its metadata, spelled out since that package is optional. */
export const SWAGGER = {
  excludeController: 'swagger/apiExcludeController',
  operation: 'swagger/apiOperation',
  parameters: 'swagger/apiParameters',
  responses: 'swagger/apiResponse',
  extraModels: 'swagger/apiExtraModels',
  consumes: 'swagger/apiConsumes',
  produces: 'swagger/apiProduces',
  schema: 'swagger/apiSchema',
  propertyNames: 'swagger/apiModelPropertiesArray',
  property: 'swagger/apiModelProperties',
  hiddenProperty: 'swagger/apiModelPropertyHidden',
} as const;

type Findings = Readonly<Record<string, Dictionary>>;

/** The function that Swagger's CLI plugin has given this very class, if it has seen it. */
export function pluginFactory(type: object): (() => Findings) | undefined {
  const factory: unknown = Object.getOwnPropertyDescriptor(type, '_OPENAPI_METADATA_FACTORY')?.value;
  return typeof factory === 'function' ? (factory as () => Findings) : undefined;
}

/** What the plugin has found out about the properties or the methods of this very class. */
export function pluginMetadata(type: object): Findings | undefined {
  return pluginFactory(type)?.call(type);
}

/** A list of a class's properties that stays empty, as Swagger adds a name only if the list does not include it. */
export const NO_PROPERTIES: readonly string[] = Object.assign([], { includes: () => true });
