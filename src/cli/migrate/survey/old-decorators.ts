import { ts } from 'ts-morph';
import { decorationsOf, isOurs, type Decoration } from '../../syntax/decorations.js';
import { findAll } from '../../syntax/nodes.js';
import { definitionOf, originOf, targetOf } from '../../syntax/origins.js';

/** `custom` is a rule of the project's own. `composite` may do anything that the old packages can. */
export type Role = 'validator' | 'custom' | 'transformer' | 'swagger' | 'composite';

/** A decorator of class-validator, class-transformer or Swagger, or one that may be built on them. */
export interface Old extends Decoration {
  readonly role: Role;
}

const SWAGGER = /^Api(?:Property|PropertyOptional|ResponseProperty|HideProperty|Schema)$/;
/** What changes whether or how deep the rules run, and so cannot go through validatedBy. */
const STEERING =
  /^(?:IsOptional|ValidateIf|ValidateNested|ValidatePromise|Allow|IsDefined|getMetadataStorage)$/;
const RULE_MAKERS = /^(?:registerDecorator|[A-Z]\w*)$/;
/** Packages whose decorators are known to have nothing to do with the old three. */
const BYSTANDERS =
  /^(?:@nestjs\/|@mikro-orm\/|@typegoose\/|@angular\/|@automapper\/|typeorm$|sequelize|type-graphql$|inversify$|tsyringe$|mobx$)/;

function packageRole(from: string | undefined, name: string): Role | undefined {
  if (from === 'class-validator') return name === 'ValidatorConstraint' ? undefined : 'validator';
  if (from === 'class-transformer') return 'transformer';
  return from === '@nestjs/swagger' && SWAGGER.test(name) ? 'swagger' : undefined;
}

/** Tells the decorators of class-validator, class-transformer and Swagger, and those that are built on them. */
export class OldDecorators {
  private readonly roles = new Map<ts.Node, Role | undefined>();
  private readonly found = new Map<ts.Node, Old[]>();

  constructor(private readonly checker: ts.TypeChecker) {}

  on(owner: ts.Node): Old[] {
    const known = this.found.get(owner);
    if (known) return known;
    const olds = decorationsOf(owner, this.checker).flatMap((decoration) => {
      const role = isOurs(decoration) ? undefined : this.roleOf(decoration);
      // A rule can stand on a class too, but a controller's or a module's decorators are none of our business.
      const isAside = !ts.isPropertyDeclaration(owner) && !ts.isAccessor(owner) && role === 'composite';
      return role && !isAside ? [{ ...decoration, role }] : [];
    });
    this.found.set(owner, olds);
    return olds;
  }

  private roleOf({ from, name, callee }: Decoration): Role | undefined {
    const declaration = targetOf(callee, this.checker)?.declarations?.[0];
    // What the compiler cannot find may be anything.
    if (from === undefined && !declaration) return 'composite';
    if (from === undefined) return this.builtRole(definitionOf(callee, this.checker));
    if (from.startsWith('class-validator') || from === 'class-transformer' || BYSTANDERS.test(from))
      return packageRole(from, name) ?? (from.startsWith('class-validator-') ? 'custom' : undefined);
    if (/\bValidationOptions\b/.test(declaration?.getText() ?? '')) return 'custom';
    return /class-(?:validator|transformer)|@nestjs\/swagger/.test(declaration?.getSourceFile().text ?? '')
      ? 'composite'
      : undefined;
  }

  /** Reads a decorator of the project's own, and the functions that it calls. */
  private builtRole(definition: ts.Node): Role | undefined {
    if (this.roles.has(definition) || ts.isClassLike(definition)) return this.roles.get(definition);
    this.roles.set(definition, undefined);
    const roles = findAll(definition, ts.isCallExpression).map(({ expression }): Role | undefined => {
      const origin = originOf(expression, this.checker);
      if (!origin) {
        const inner = definitionOf(expression, this.checker);
        return inner.getSourceFile().isDeclarationFile || inner === expression
          ? undefined
          : this.builtRole(inner);
      }
      const role = packageRole(origin.from, origin.name);
      if (role !== 'validator') return role && /^[A-Z]/.test(origin.name) ? 'composite' : undefined;
      return STEERING.test(origin.name) ? 'composite' : RULE_MAKERS.test(origin.name) ? 'custom' : undefined;
    });
    const role = roles.includes('composite') ? 'composite' : roles.find((each) => each !== undefined);
    this.roles.set(definition, role);
    return role;
  }
}

/** Whether it takes part in validation: a decorator of class-validator, or a custom rule built on that. */
export function isRule({ role }: Old): boolean {
  return role === 'validator' || role === 'custom';
}
