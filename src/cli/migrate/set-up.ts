import { ts } from 'ts-morph';
import { isTrue } from '../syntax/decorators.js';
import { CORE } from '../syntax/origins.js';
import type { Analysis } from './analysis/analyze-project.js';
import type { AppUsage, OldPipe } from './analysis/app-usage.js';
import { isUntraceable } from './analysis/old-decorators.js';
import type { Migration } from './plan-migration.js';

const NOW_REQUIRED =
  'Fields are now required unless they are @Optional. Use partialOf where this option was meant';

/** Options of `ValidationPipe` that the module has under another form, or not at all. */
const BY_HAND = new Map([
  ['exceptionFactory', 'Give the module an exceptionFactory, which gets issues and not ValidationErrors'],
  ['skipMissingProperties', NOW_REQUIRED],
  ['skipUndefinedProperties', NOW_REQUIRED],
  [
    'skipNullProperties',
    "Null is now refused unless a field is @Nullable. The option nulls: 'absent' is the nearest to this one",
  ],
  ['disableErrorMessages', 'Give the module an exceptionFactory that leaves the issues out'],
]);

const SHARED =
  'Some converted files are only imported by this project. If another project gives their classes to class-validator, run migrate with a tsconfig that includes both.';

const MONGOOSE =
  '@Schema and @Prop stay as they are. A sealed app sends no Mongoose document of an unknown model, so tie each schema to its class with mappedBy, or give its routes @Returns.';

/** The first pipe that is not on a controller, a route or an argument. */
function mainPipe({ pipes }: AppUsage): OldPipe | undefined {
  // A module's providers stand in a decorator too, but inside its options.
  const isLocal = ({ node }: OldPipe): boolean =>
    ts.isDecorator((ts.isNewExpression(node.parent) ? node.parent : node).parent.parent);
  return pipes.find((pipe) => !isLocal(pipe)) ?? pipes[0];
}

const refusesUnknown = (pipe: OldPipe | undefined): boolean =>
  isTrue(pipe?.options?.get('forbidNonWhitelisted'));

/** The module's options that do what the app's main pipe did. */
function moduleOptions(usage: AppUsage, needsFallback: boolean): string[] {
  const { convertsImplicitly } = usage;
  const pipe = mainPipe(usage);
  const status = pipe?.options?.get('errorHttpStatusCode');
  const made =
    pipe && ts.isNewExpression(pipe.node.parent)
      ? pipe.node.parent.getText().replace(/\s+/g, ' ')
      : 'new ValidationPipe()';
  return [
    'sealed: true',
    ...(refusesUnknown(pipe) ? [] : ["unknown: 'strip'"]),
    ...(convertsImplicitly ? ['coerce: true'] : []),
    ...(status ? [`errorHttpStatusCode: ${status.getText()}`] : []),
    ...(needsFallback ? [`fallback: ${made}`] : []),
  ];
}

/** What the user has to do for the converted classes to take effect. */
export function setUpSteps(
  { skipped, borrowing, texts }: Migration,
  { usage, workspace, decorators }: Analysis,
): string[] {
  const at = (node: ts.Node): string => workspace.placeOf(node);
  const isInstalled = workspace.resolve(CORE, workspace.config.path) !== undefined;
  const options = moduleOptions(
    usage,
    [...skipped.keys()].some((node) => usage.readBy.has(node)),
  );
  const stillTransforms =
    borrowing.size > 0 ||
    [...skipped.keys()].some((node) =>
      [node, ...node.members]
        .flatMap((each) => decorators.all(each))
        .some(({ name, role }) => /^(?:Exclude|Expose|Transform)$/.test(name) || isUntraceable(role)),
    );
  const module = [
    'Until this is in the imports of the root module, nothing checks the converted classes:',
    "  import { StrictJsonModule } from 'strict-mapper/nest';",
    '  StrictJsonModule.forRoot({',
    ...options.map((option) => `    ${option},`),
    '  })',
  ];
  const pipes = usage.pipes.filter(
    ({ node }) =>
      !ts.findAncestor(node, (each) => ts.isPropertyAssignment(each) && each.name.getText() === 'fallback'),
  );
  return [
    ...(isInstalled ? [] : [`Install ${CORE}.`]),
    ...(usage.hasModule ? [] : [module.join('\n')]),
    ...pipes.flatMap((pipe) => [
      `${at(pipe.node)} Remove this ValidationPipe.`,
      ...(refusesUnknown(pipe) && !refusesUnknown(mainPipe(usage))
        ? [`${at(pipe.node)} It refused unknown keys. Put @StrictUnknown() on the classes that it read.`]
        : []),
      ...[...(pipe.options ?? [])].flatMap(([key, value]) =>
        BY_HAND.has(key) ? [`${at(value)} ${BY_HAND.get(key) ?? ''}.`] : [],
      ),
    ]),
    ...usage.serializers.map(
      (node) =>
        `${at(node)} ${stillTransforms ? 'Keep this ClassSerializerInterceptor while the classes that stay need it.' : 'Remove this ClassSerializerInterceptor.'}`,
    ),
    ...([...texts.values()].some((text) => /['"]@nestjs\/mongoose['"]/.test(text)) ? [MONGOOSE] : []),
    ...([...texts.keys()].every((path) => workspace.config.fileNames.includes(path)) ? [] : [SHARED]),
    'Run "strict-mapper check". It names the route arguments that a sealed app needs a type for, and each field that accepts more or less than its type says.',
  ];
}
