import { ts } from 'ts-morph';
import { decoratorsOf, type DecoratorUse } from './decorators.js';
import type { ClassNode } from './heritage.js';

/** A parameter that holds something the client sent. */
export interface RouteArgument {
  readonly method: ts.MethodDeclaration;
  readonly parameter: ts.ParameterDeclaration;
  readonly use: DecoratorUse;
}

const SOURCES = new Set([
  '@nestjs/common Body',
  '@nestjs/common Query',
  '@nestjs/common Param',
  '@nestjs/microservices Payload',
  '@nestjs/websockets MessageBody',
  ...['JsonBody', 'FormBody', 'QueryParams', 'HeaderParams'].map((name) => `strict-mapper/nest ${name}`),
]);

/** The parameters of a class's own methods that have `@Body`, `@Query` or another known source of input. */
export function routeArgumentsOf(node: ClassNode, checker: ts.TypeChecker): RouteArgument[] {
  return node.members.filter(ts.isMethodDeclaration).flatMap((method) =>
    method.parameters.flatMap((parameter) =>
      decoratorsOf(parameter, checker)
        .filter(({ from = '', name }) => SOURCES.has(`${from} ${name}`))
        .map((use) => ({ method, parameter, use })),
    ),
  );
}
