import { mainPath, type Field } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import { hasBridge } from '../bridge-link.js';
import { isKind } from '../enhancers.js';
import { globalsOf, isFieldResolver, NEST, validationSettings } from '../internals.js';
import { argumentsOf, type Argument } from '../requests/argument.js';
import { gapMessage, isCheckedElsewhere, warnIfEmptied } from '../requests/gaps.js';
import type { Reading } from '../requests/reading.js';
import { treatmentOf } from '../requests/treatment.js';
import { parameterNames } from '../routes.js';
import type { Inspection, MountedRoute } from './inspection.js';

/** The required fields that none of these route parameters can fill. */
function unfilled(fields: readonly Field[], names: readonly string[]): Field[] {
  return fields
    .filter(({ isRead, isOptional }) => isRead && !isOptional)
    .flatMap((field) => {
      if (field.spread) return unfilled(field.spread.fields, names);
      return [field.property, ...field.paths.flat()].some((name) => names.includes(name)) ? [] : [field];
    });
}

function checkRouteParameters({ type, call }: Reading, route: MountedRoute, { report }: Inspection): void {
  const model = modelOf(call.entry(type).node);
  for (const field of unfilled(model?.fields ?? [], parameterNames(route, route.prefixes()))) {
    report.fault(
      route.name,
      `${model?.name ?? ''}.${field.property} is required, but the path has no :${mainPath(field).join('.')}. Add it, or make the field @Optional().`,
    );
  }
}

/** A `ValidationPipe` finds no rules on a model, and so takes all of its fields for unknown. */
function isSpoiled(
  { metatype, pipes, controllerPipes, declared }: Argument,
  globals: readonly unknown[],
): boolean {
  if (!isModel(metatype)) return false;
  return [...globals, ...controllerPipes, ...pipes].some((pipe) => {
    if (typeof pipe !== 'object' || pipe === null || !isKind(pipe, 'ValidationPipe')) return false;
    const { whitelist, flattens, readsCustom } = validationSettings(pipe);
    return (declared === undefined || readsCustom) && (whitelist || (flattens && hasBridge()));
  });
}

function isWildcardAsText(
  { source, key, metatype, pipes, isExcused }: Argument,
  { handler }: MountedRoute,
): boolean {
  const names = String(Reflect.getMetadata(NEST.path, handler)).match(/(?<=\*)[\w$]+/g) ?? ([] as string[]);
  return (
    source === 'param' && metatype === String && pipes.length === 0 && !isExcused && names.includes(key ?? '')
  );
}

/** Reports the faulty arguments of a route, and those that nothing checks. */
export function checkArguments(route: MountedRoute, inspection: Inspection): void {
  const { app, options, call, report } = inspection;
  const globals = globalsOf(app.config, 'Pipes');
  for (const argument of argumentsOf(route)) {
    const { reading, gap } = report.attempt(route.name, () => treatmentOf(argument, call, options)) ?? {};
    const isOpen = gap !== undefined && !isCheckedElsewhere(argument, globals);
    if (isOpen && (options.sealed || !warnIfEmptied(argument.metatype))) report.risk(route.name, gap);
    if (isWildcardAsText(argument, route))
      report.risk(
        route.name,
        `Express gives the wildcard "${argument.key ?? ''}" as a list of its segments. Declare it as string[], with new ParseAsPipe([String]).`,
      );
    if (reading === undefined) continue;
    if (reading.place === 'param' && reading.key === undefined)
      checkRouteParameters(reading, route, inspection);
    if (isSpoiled(argument, globals)) {
      report.risk(
        route.name,
        "a ValidationPipe runs on a model, and would strip its fields. Remove it, or give it as the module's fallback.",
      );
    }
    // A field's resolver has no interceptors, so the pipe goes by the emitted type alone.
    if (
      isFieldResolver(route.handler) &&
      !reading.isParsed &&
      !isModel(argument.metatype) &&
      !argument.isExcused
    )
      report.risk(
        route.name,
        gapMessage(`the argument "${reading.key ?? ''}"`, 'Give it new ParseAsPipe(type)'),
      );
  }
}
