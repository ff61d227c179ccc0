import { modelClasses, processWide, type Class } from '../../core/internal.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { pluginFactory, SWAGGER } from '../internals/swagger.js';
import { describeRoutes } from './describe-routes.js';
import { liveList } from './live-lists.js';
import { OpenApiSchemas } from './openapi-schemas.js';
import { inheritedList, replaceMetadata } from './originals.js';
import { adoptApiSchema, lendSchema } from './swagger-classes.js';

// Nothing is described until Swagger makes a document, which shows by its first look at a controller or a model.

/** Whose description each controller has in its metadata. Apps may share controllers, as in tests. */
const describers = processWide('nest.describers.1', () => new WeakMap<Class, object>());

/** Has `describe` called whenever Swagger comes to this controller. It asks first of all whether the controller is excluded. */
function beforeExploring(controller: Class, describe: () => void): void {
  const given = inheritedList(SWAGGER.excludeController, controller);
  const current = (): unknown[] => (describe(), given);
  replaceMetadata(SWAGGER.excludeController, liveList(current), controller);
}

/**
 * Makes a function that tells whether `SwaggerModule.loadPluginMetadata` has run since it last looked. Under swc, that is
 * how the plugin's findings arrive. The loading must be awaited, so one look is enough for a whole document.
 */
function pluginWatcher(controllers: readonly Class[]): () => boolean {
  let known: unknown[] = [];
  let hasLooked = false;
  return () => {
    if (hasLooked) return false;
    hasLooked = true;
    void Promise.resolve().then(() => (hasLooked = false));
    const before = known;
    known = [...controllers, ...modelClasses()].map(pluginFactory).filter(Boolean);
    return known.length !== before.length || known.some((factory, index) => factory !== before[index]);
  };
}

/** Has an app's controllers and all models described to Swagger, if and when it makes a document. */
export function describeControllers(controllers: readonly Class[], options: StrictJsonModuleOptions): void {
  const hasNewFindings = options.plainSchemaNames ? pluginWatcher(controllers) : () => false;
  let carrierOf: ((model: Class) => Class | undefined) | undefined;
  const describe = (): void => {
    // A thunk that is run on the way may call `getSchemaPath`, which looks at a model.
    carrierOf ??= () => undefined;
    carrierOf = describeRoutes(controllers, new OpenApiSchemas(options), true);
    for (const controller of controllers) describers.set(controller, describe);
  };
  for (const controller of controllers) {
    waiting.delete(controller);
    beforeExploring(controller, () => {
      if (hasNewFindings() || describers.get(controller) !== describe) describe();
    });
  }
  // A document may have extra models and no controller.
  for (const model of modelClasses()) {
    adoptApiSchema(model);
    lendSchema(model, () => {
      if (carrierOf === undefined) describe();
      return carrierOf?.(model);
    });
  }
}

const waiting = new Set<Class>();
const defaultSchemas = new OpenApiSchemas({});

/**
 * Has a controller described under the default options, for apps without the module. It waits until the importing has
 * finished, when the controller's other decorators have run and its models exist.
 */
export function describeSoon(controller: Class): void {
  if (waiting.add(controller).size > 1) return;
  queueMicrotask(() => {
    const controllers = [...waiting];
    waiting.clear();
    let isDescribed = false;
    const describe = (): void => {
      if (isDescribed) return;
      isDescribed = true;
      // What an app with the module has said of a controller stays.
      const unclaimed = controllers.filter((each) => !describers.has(each));
      try {
        describeRoutes(unclaimed, defaultSchemas, false);
      } catch {
        // The pipe reports what is wrong with a route.
      }
    };
    for (const each of controllers) beforeExploring(each, describe);
    if (controllers.length > 0) modelClasses().forEach(adoptApiSchema);
  });
}
