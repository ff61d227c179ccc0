import { ts } from 'ts-morph';
import { cached, closure } from '../../../core/internal.js';
import { decoratorsOf, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import { findAll, hasModifier, referencesIn } from '../../syntax/nodes.js';
import { isModule, NEST_COMMON, originOf, targetOf } from '../../syntax/origins.js';
import { takesUndefined } from '../../syntax/type-shape.js';

/**
 * `custom` is a rule that is built on class-validator alone. `composite` may do anything that the old packages can.
 * So may an `opaque` decorator, whose code is out of sight, but nothing says that it does.
 */
export type Role = 'validator' | 'custom' | 'transformer' | 'swagger' | 'composite' | 'opaque';

/** A decorator of class-validator, class-transformer or Swagger, or one that may be built on them. Only theirs have a `name`. */
export interface OldDecorator extends DecoratorUse {
  readonly role: Role;
  /** What messages call it. */
  readonly label: string;
}

const SWAGGER = /^Api(?:Property|PropertyOptional|ResponseProperty|HideProperty|Schema)$/;
/** The decorators that say whether or how deep the rules run, rather than what a value must be. */
export const CONTROLS = new Set(['IsOptional', 'ValidateIf', 'ValidateNested', 'Allow', 'IsDefined']);
/** The other exports of the old packages that do more than add a rule, and so cannot go through validatedBy. */
const BEYOND_RULES = ['ValidatePromise', 'getMetadataStorage', 'defaultMetadataStorage'];
const OLD_PACKAGES = /class-(?:validator|transformer)|@nestjs\/swagger/;
/** Packages whose decorators are known to have nothing to do with the old three. */
const UNRELATED_PACKAGES =
  /^(?:@nestjs\/|@mikro-orm\/|@typegoose\/|@angular\/|@automapper\/|typeorm$|sequelize|type-graphql$|inversify$|tsyringe$|mobx$|reflect-metadata$|strict-mapper(?:$|\/))/;

function packageRole(from: string | undefined, name: string): Role | undefined {
  if (from === 'class-validator') return name === 'ValidatorConstraint' ? undefined : 'validator';
  if (from === 'class-transformer') return 'transformer';
  return from === '@nestjs/swagger' && SWAGGER.test(name) ? 'swagger' : undefined;
}

/** The names that some code reads as values. Those in its types, classes and decorators say nothing of what it does. */
function namesIn(code: ts.Node, checker: ts.TypeChecker): ts.Expression[] {
  const isIrrelevant = (node: ts.Node): boolean | 'quit' =>
    node === code ? 'quit' : ts.isTypeNode(node) || ts.isClassLike(node) || ts.isDecorator(node);
  const names = [...referencesIn(code), ...findAll(code, ts.isPropertyAccessExpression)];
  // Of `module.name`, only that name counts, and not all that the module has.
  const isQualifier = (name: ts.Node): boolean =>
    ts.isPropertyAccessExpression(name.parent) && isModule(name, checker);
  return names.filter((name) => !ts.findAncestor(name, isIrrelevant) && !isQualifier(name));
}

/** Finds the decorators of class-validator, class-transformer and Swagger, and those that are built on them. */
export class OldDecorators {
  private readonly found = new Map<ts.Node, OldDecorator[]>();

  constructor(private readonly checker: ts.TypeChecker) {}

  /** The decorators that make a class one to convert. A controller's composite ones do not. */
  on(owner: ts.Node): OldDecorator[] {
    const isField = ts.isPropertyDeclaration(owner) || ts.isAccessor(owner);
    return this.all(owner).filter(({ role }) => role !== 'opaque' && (isField || role !== 'composite'));
  }

  /** Whether a decorator whose code is out of sight stands there. It stays where it is. */
  hasOpaque(owner: ts.Node): boolean {
    return this.all(owner).some(({ role }) => role === 'opaque');
  }

  all(owner: ts.Node): OldDecorator[] {
    const asOld = (use: DecoratorUse): OldDecorator[] => {
      const { from, name, callee } = use;
      const own = packageRole(from, name);
      const role = own ?? (isOurs(use) ? undefined : this.builtRole(use));
      return role ? [{ ...use, role, name: own ? name : '', label: name || callee.getText() }] : [];
    };
    return cached(this.found, owner, () => decoratorsOf(owner, this.checker).flatMap(asOld));
  }

  /** The role of a decorator that is not the old packages' own, by all the code of the project that it reaches. */
  private builtRole({ from, name, callee, node }: DecoratorUse): Role | undefined {
    const declaration = targetOf(callee, this.checker)?.declarations?.[0];
    // What the compiler cannot find may be anything.
    if (from === undefined && !declaration) return 'composite';
    if (from !== undefined && from !== 'class-validator' && !UNRELATED_PACKAGES.test(from)) {
      // Another package's rule may bring a transform along, which its types do not show.
      return OLD_PACKAGES.test(`${from} ${declaration?.getSourceFile().text ?? ''}`) ? 'composite' : 'opaque';
    }
    if (from !== undefined && from !== 'class-validator' && name !== 'applyDecorators') return undefined;
    const names = closure(namesIn(node.expression, this.checker), (each) => {
      const source = this.sourceOf(each);
      return source ? namesIn(source, this.checker) : [];
    });
    const roles = new Set(names.flatMap((each) => this.roleOfName(each) ?? []));
    // validatedBy would drop whatever a rule brings along.
    if (roles.has('custom')) return roles.size === 1 ? 'custom' : 'composite';
    return (['composite', 'opaque'] as const).find((role) => roles.has(role));
  }

  /** The project's code that gives a name its value, if that is in sight. */
  private sourceOf(name: ts.Expression): ts.Node | undefined {
    const found = targetOf(name, this.checker)?.declarations?.findLast(
      (each) => !ts.isTypeAliasDeclaration(each),
    );
    const declaration =
      found && ts.isBindingElement(found) ? ts.walkUpBindingElementsAndPatterns(found) : found;
    if (!declaration || ts.isClassLike(declaration) || originOf(name, this.checker)) return undefined;
    const isUnset = ts.isVariableDeclaration(declaration) && !declaration.initializer;
    const isAmbient =
      declaration.getSourceFile().isDeclarationFile || hasModifier(declaration, ts.ModifierFlags.Ambient);
    return isUnset || isAmbient ? undefined : declaration;
  }

  private roleOfName(name: ts.Expression): Role | 'unrelated' | undefined {
    const { from = '', name: exported = '' } = originOf(name, this.checker) ?? {};
    const role = packageRole(from, exported);
    if (role && (CONTROLS.has(exported) || BEYOND_RULES.includes(exported))) return 'composite';
    if (role === 'validator' && /^(?:registerDecorator$|[A-Z])/.test(exported)) return 'custom';
    // Functions such as `isEmail` and `plainToInstance` register nothing.
    if (role) return /^[a-z]/.test(exported) ? undefined : 'composite';
    if (exported === 'applyDecorators' && from === NEST_COMMON) return undefined;
    if (this.sourceOf(name) || !this.mayGiveDecorator(name)) return undefined;
    return UNRELATED_PACKAGES.test(from) ? 'unrelated' : 'opaque';
  }

  /** Whether the name, or the call that it makes, is unknown or is a function that may return nothing. */
  private mayGiveDecorator(name: ts.Expression): boolean {
    const isCalled = ts.isCallExpression(name.parent) && name.parent.expression === name;
    if (isCalled && ts.isIdentifier(name) && !targetOf(name, this.checker)?.declarations) return true;
    const type = this.checker.getTypeAtLocation(isCalled ? name.parent : name);
    return type.getCallSignatures().some((signature) => takesUndefined(signature.getReturnType()));
  }
}

/** Whether it takes part in validation: a decorator of class-validator, or a custom rule built on that. */
export function isRule({ role }: OldDecorator): boolean {
  return role === 'validator' || role === 'custom';
}

/** Whether a decorator may hide or check a field in ways that the conversion cannot see. */
export function isUntraceable(role: Role): boolean {
  return role === 'composite' || role === 'opaque';
}

/** Whether it is a rule, or may have one inside. */
export function mayValidate(old: OldDecorator): boolean {
  return isRule(old) || isUntraceable(old.role);
}
