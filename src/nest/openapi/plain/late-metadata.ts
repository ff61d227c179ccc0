import { lineageOf, modelClasses, type Class } from '../../../core/internal.js';
import { listUnder } from '../../internals/metadata.js';
import { pluginFactory, SWAGGER } from '../../internals/swagger.js';
import { originalList, replaceMetadata } from '../originals.js';
import { liveList } from '../swagger-classes.js';

/**
 * Describes the app, and does so again if `SwaggerModule.loadPluginMetadata` has run by the time that a document is made.
 * Under swc, that is how the plugin's findings arrive. Swagger asks for a controller's extra models before its routes.
 */
export function describeWithPlugin(controllers: readonly Class[], describe: () => void): void {
  const factories = (): unknown[] => [...controllers, ...modelClasses()].map(pluginFactory).filter(Boolean);
  const usersOwn = (owner: Class): unknown[] =>
    lineageOf(owner)
      .map((each) => originalList(SWAGGER.extraModels, each))
      .find(({ length }) => length > 0) ?? [];
  let known: unknown[] = [];
  const lists = new Map<Class, readonly unknown[]>();
  const run = (): void => {
    known = factories();
    for (const owner of controllers) replaceMetadata(SWAGGER.extraModels, usersOwn(owner), owner);
    describe();
    for (const owner of controllers) lists.set(owner, listUnder(SWAGGER.extraModels, owner));
    for (const owner of controllers)
      replaceMetadata(
        SWAGGER.extraModels,
        liveList(() => {
          const now = factories();
          if (now.length !== known.length || now.some((factory, index) => factory !== known[index])) run();
          return lists.get(owner) ?? [];
        }),
        owner,
      );
  };
  run();
}
