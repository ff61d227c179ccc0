import {
  cached,
  DIALECTS,
  isList,
  isModel,
  isObject,
  redirect,
  referredName,
  rewrite,
  type Class,
  type JsonSchema,
} from '../../core/internal.js';
import { SWAGGER } from '../internals/swagger.js';
import { classAt, COMPONENTS, emptyClass, hold } from './components.js';
import { lazyList, liveList } from './live-lists.js';
import type { ForeignClasses } from './plain/foreign-classes.js';
import { VERBATIM } from './plain/swagger-types.js';
import type { SchemaNames } from './schema-names.js';

/** What one schema needs in the document: classes that Swagger describes, and our components by their names. */
export interface Needs {
  readonly classes: readonly Class[];
  readonly names: readonly string[];
}

/** A named schema of the document. */
interface Component extends Needs {
  /** The empty class that has it as its `@ApiSchema`. */
  readonly carrier: Class;
  /** Counts the times that Swagger has met the carrier while its document lacked the component. */
  absences: number;
  /** Whether any document has been given the components that it refers to. */
  wasFollowed: boolean;
}

type Visit = (type: unknown) => void;

function toOpenApi(part: JsonSchema): JsonSchema {
  const { discriminator, ...rest } = DIALECTS['openapi-3.0'].translate(part);
  // A discriminator may only choose between references.
  const isSound = isList(rest.oneOf) && rest.oneOf.every((option) => isObject(option) && option.$ref);
  return discriminator && isSound ? { ...rest, discriminator } : rest;
}

/** The schema with the keywords that were to stay as they are. */
const withVerbatim = ({ [VERBATIM]: verbatim, ...rest }: JsonSchema): JsonSchema => ({
  ...rest,
  ...(verbatim as object),
});

/** An empty class that Swagger takes for this schema, once it has explored these extra models. */
function classWith(name: string, schema: unknown, extraModels?: readonly unknown[]): Class {
  const type = emptyClass(name);
  Reflect.defineMetadata(SWAGGER.schema, schema, type);
  if (extraModels) Reflect.defineMetadata(SWAGGER.extraModels, extraModels, type);
  return type;
}

/** Gets schemas into a document. Swagger takes components only from classes, so each has an empty class that carries it. */
export class Carriers {
  private readonly components: Map<string, Component> = new Map();

  constructor(
    private readonly names: SchemaNames,
    private readonly foreign: ForeignClasses,
  ) {}

  /** The schema in OpenAPI 3.0. `needs` gets what the document must have for it. */
  publish(schema: JsonSchema, needs: Needs[]): JsonSchema {
    if (this.names.isPlain) {
      this.names.use(schema);
      this.names.settle();
    }
    const own = this.needsOf(schema);
    if (own.classes.length + own.names.length > 0) needs.push(own);
    // Once a schema is published, the names of all that it reaches are final.
    const unmade = [...own.names];
    for (const name of unmade) if (!this.components.has(name)) unmade.push(...this.componentOf(name).names);
    return this.translate(schema);
  }

  /** The extra models of a route or a controller: the user's own, and then the carriers of all that its schemas reach. */
  listOf(given: readonly unknown[], needs: readonly Needs[]): unknown[] {
    return this.listFrom((visit, isSparing) => {
      for (const type of given) visit(type);
      for (const { classes, names } of needs) {
        for (const type of classes) visit(type);
        this.bring(names, visit, isSparing);
      }
    });
  }

  /** The class by which Swagger gets this schema, if it is a component. It brings those that it refers to. */
  carrierOf(schema: JsonSchema): Class | undefined {
    const given = referredName(schema);
    if (given === undefined) return undefined;
    this.names.settle();
    this.publish(schema, []);
    const name = this.names.nameOf(given);
    const { carrier, classes, names } = this.componentOf(name);
    // Swagger would go round in circles if the carriers had lists of their own.
    const others = this.listFrom((visit, isSparing) => {
      this.bring(names, visit, isSparing, name);
    });
    const bringer = classWith(name, Reflect.getMetadata(SWAGGER.schema, carrier), others);
    hold(bringer, classes);
    return bringer;
  }

  /**
   * A list of the classes that `walk` visits. Swagger explores each extra model of each route anew, by `forEach`, so that
   * alone leaves out what the document has already.
   */
  private listFrom(walk: (visit: Visit, isSparing: boolean) => void): unknown[] {
    const whole = (): unknown[] => {
      const types = new Set<unknown>();
      walk((type) => types.add(type), false);
      return [...types];
    };
    return liveList(whole, (visit) => {
      walk(visit, true);
    });
  }

  /**
   * Visits the carriers of these components and of all that they reach, nearest first.
   *
   * @param isSparing - Stop at a component that was in the document, as all that it reaches came with it.
   * @param holder - The component that refers to these. If they refer back to it, it comes last.
   */
  private bring(roots: readonly string[], visit: Visit, isSparing: boolean, holder?: string): void {
    const met = new Set(roots);
    for (const name of met) {
      if (name === holder) continue;
      const component = this.componentOf(name);
      const { absences } = component;
      visit(component.carrier);
      const wasThere = component.wasFollowed && component.absences === absences && !this.isContested(name);
      component.wasFollowed ||= isSparing;
      if (!isSparing || !wasThere) for (const next of component.names) met.add(next);
    }
    if (holder !== undefined && met.has(holder)) visit(this.componentOf(holder).carrier);
  }

  /** Whether one of Swagger's own classes has this name too, so that what the document has under it may be that. */
  private isContested(name: string): boolean {
    const namesake = classAt(COMPONENTS + name, this.foreign.reached);
    return namesake !== undefined && !isModel(namesake);
  }

  private componentOf(name: string): Component {
    return cached(this.components, name, () => {
      const definition = this.names.definitionOf(name);
      // A tagged type that is described later may yet make this schema require its tag.
      const schema = lazyList(() => [
        { type: undefined, properties: undefined, ...this.translate(definition), name },
      ]);
      const carrier = classWith(name, schema);
      const component = { ...this.needsOf(definition), carrier, absences: 0, wasFollowed: false };
      // Swagger explores the type of a property only if the document lacks its name, which is how we learn of that.
      const counting = liveList(() => (component.absences++, []));
      hold(carrier, [...component.classes, classWith(name, schema, counting)]);
      return component;
    });
  }

  private needsOf(schema: JsonSchema): Needs {
    const names = new Set<string>();
    redirect(schema, (given) => (names.add(this.names.nameOf(given)), given));
    return { classes: this.foreign.within(schema), names: [...names] };
  }

  private translate(schema: JsonSchema): JsonSchema {
    const linked = redirect(schema, (given) => COMPONENTS + this.names.nameOf(given));
    return rewrite(rewrite(linked, toOpenApi), withVerbatim);
  }
}
