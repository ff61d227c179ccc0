import { ValidationPipe } from '@nestjs/common';
import { isModel, link as bridgeLink, mainPath, modelOf, type Field } from '../../core/internal.js';
import { pipeOptions } from '../config/app.js';
import { globalsOf, validationSettings } from '../internals/built-ins.js';
import { isFieldResolver, NEST } from '../internals/metadata.js';
import type { Argument } from '../requests/plan/argument.js';
import { checkListRoute } from '../requests/plan/list-routes.js';
import type { Reading } from '../requests/plan/reading.js';
import { isCheckedElsewhere, uncheckedMessage, warnIfEmptied } from '../requests/plan/unchecked-arguments.js';
import { isKind, roleOf } from '../routes/enhancers.js';
import { parameterNames } from '../routes/routes.js';
import type { Inspection, MountedRoute } from './inspection.js';

const STRIPPED =
  "a ValidationPipe runs on a model, and would strip its fields. Remove it, or give it as the module's fallback.";

const NO_PIPE =
  'no StrictJsonPipe reads its model. Register a global StrictJsonPipe: in a test, the one that your bootstrap code registers. Remove globalPipe: false only if the app has no such pipe.';

const PASSED_OVER =
  "a StrictJsonPipe with replaces is registered beside the module's own pipe, which reads requests under other options. Give the module globalPipe: false, or move replaces into the module and remove that pipe.";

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
  for (const field of unfilled(model?.fields ?? [], parameterNames(route, route.prefixes))) {
    report.fault(
      route.name,
      `${model?.name ?? ''}.${field.property} is required, but the path has no :${mainPath(field).join('.')}. Add it, or make the field @Optional().`,
    );
  }
}

/** A `ValidationPipe` finds no rules on a model, and so takes all of its fields for unknown. */
function isStrippedByValidationPipe(
  { metatype, pipes, controllerPipes, declared }: Argument,
  globals: readonly unknown[],
): boolean {
  if (!isModel(metatype)) return false;
  return [...globals, ...controllerPipes, ...pipes].some((pipe) => {
    if (typeof pipe !== 'object' || pipe === null || !isKind(pipe, ValidationPipe)) return false;
    const { whitelist, flattens, readsCustom } = validationSettings(pipe);
    return (declared === undefined || readsCustom) && (whitelist || (flattens && bridgeLink.isInstalled));
  });
}

/** A `ValidationPipe` does find the rules of a class with `@borrow()`. */
function isBorrowedAndValidated(
  { metatype, pipes, controllerPipes }: Argument,
  globals: readonly unknown[],
): boolean {
  return (
    bridgeLink.borrowed?.has(metatype) === true &&
    [...globals, ...controllerPipes, ...pipes].some((pipe) => isKind(pipe, ValidationPipe))
  );
}

/** Under `globalPipe: false`, there may be no pipe to read a model. Our decorators and `ParseAsPipe` need none. */
function isLeftUnread(
  { declared, asksForCheck, isMarkedUnchecked, transport }: Argument,
  { isParsed }: Reading,
  { hasStrictPipe }: MountedRoute,
  globals: readonly unknown[],
): boolean {
  const isSettled = [declared, asksForCheck, isMarkedUnchecked, isParsed, hasStrictPipe].some(Boolean);
  return !isSettled && transport !== 'ws' && !globals.some((pipe) => roleOf(pipe) === 'StrictJsonPipe');
}

function checkWildcard(argument: Argument, route: MountedRoute, { report }: Inspection): void {
  const { source, key = '', metatype, pipes, isMarkedUnchecked } = argument;
  if (source !== 'param' || metatype !== String || pipes.length > 0 || isMarkedUnchecked) return;
  const wildcards: string[] =
    String(Reflect.getMetadata(NEST.path, route.handler)).match(/(?<=\*)[\w$]+/g) ?? [];
  if (wildcards.includes(key))
    report.risk(
      route.name,
      `Express gives the wildcard "${key}" as a list of its segments. Declare it as string[], with new ParseAsPipe([String]).`,
    );
}

/** Reports a global pipe whose `replaces` would have no effect on models. */
export function checkGlobalPipes({ app, options, report }: Inspection): void {
  if (options.globalPipe === false) return;
  const replaced = globalsOf(app.config, 'Pipes').map((pipe) => pipeOptions.get(pipe as object)?.replaces);
  if (replaced.some((pipe) => pipe !== undefined && pipe !== options.replaces))
    report.fault('StrictJsonModule', PASSED_OVER);
}

/** Reports the faulty arguments of a route, and those that nothing checks. */
export function checkArguments(route: MountedRoute, inspection: Inspection): void {
  const { app, options, planner, report } = inspection;
  const globals = globalsOf(app.config, 'Pipes');
  for (const argument of route.arguments) {
    const { reading, unchecked } = report.attempt(route.name, () => planner.planOfArgument(argument)) ?? {};
    const isOpen = unchecked !== undefined && !isCheckedElsewhere(argument, globals);
    if (isOpen && (options.sealed || !warnIfEmptied(argument.metatype))) report.risk(route.name, unchecked);
    checkWildcard(argument, route, inspection);
    if (reading === undefined) continue;

    const isReadAsBefore = isBorrowedAndValidated(argument, globals);
    if (!isReadAsBefore && isLeftUnread(argument, reading, route, globals))
      report.commonRisk(route.name, NO_PIPE);
    if (reading.isList)
      report.attempt(route.name, () => {
        checkListRoute(reading, route);
      });
    if (reading.place === 'param' && reading.key === undefined)
      checkRouteParameters(reading, route, inspection);
    if (!isReadAsBefore && isStrippedByValidationPipe(argument, globals)) report.risk(route.name, STRIPPED);
    // The resolver of a GraphQL field has no interceptors, so its pipe knows nothing but the emitted type.
    const isUnread = isFieldResolver(route.handler) && !reading.isParsed && !isModel(argument.metatype);
    if (isUnread && !argument.isMarkedUnchecked)
      report.risk(route.name, uncheckedMessage(`the argument "${reading.key ?? ''}"`));
  }
}
