/** Puts Nest's and Swagger's public decorators on a class, and sees whether `internals/` reads back what they said. */
import * as common from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { unsupported } from '../internals/members.js';
import { argumentRecords, listUnder, NEST, transportOf, verbOf, type Source } from '../internals/metadata.js';
import { SWAGGER } from '../internals/swagger.js';

interface Probe {
  readonly owner: new () => object;
  readonly handler: object;
}

/** What the probes take as an argument. */
const MARK = class {
  readonly transform = String;
  readonly intercept = String;
  readonly catch = String;
};

function probe(onMethod?: MethodDecorator, onArgument?: ParameterDecorator, onClass?: ClassDecorator): Probe {
  const handler = (): void => undefined;
  const owner = class {};
  const descriptor = { value: handler, configurable: true };
  Object.defineProperty(owner.prototype, 'handle', descriptor);
  onArgument?.(owner.prototype, 'handle', 0);
  onMethod?.(owner.prototype, 'handle', descriptor);
  onClass?.(owner);
  return { owner, handler };
}

const marks = (key: string, decorator: MethodDecorator): boolean =>
  Reflect.hasMetadata(key, probe(decorator).handler);
const marksClass = (key: string, decorator: ClassDecorator): boolean =>
  Reflect.hasMetadata(key, probe(undefined, undefined, decorator).owner);
const lists = (key: string, decorator: MethodDecorator): boolean =>
  listUnder(key, probe(decorator).handler).includes(MARK);

function takes(source: Source, decorator: ParameterDecorator | undefined, isHttp: boolean = true): boolean {
  return (
    decorator === undefined ||
    argumentRecords(probe(undefined, decorator).owner, 'handle', isHttp)[0]?.source === source
  );
}

/** Whether each decorator still leaves what we look for. */
type Findings = Record<string, boolean>;

function ofCommon(): Findings {
  const post = probe(common.Post('a'), common.Body('b', MARK));
  const [{ index, data, pipes } = {}] = argumentRecords(post.owner, 'handle', true);
  const response = probe(undefined, common.Res({ passthrough: true })).owner;
  // Nest 11 has no decorators for cookies.
  const { Cookies, SignedCookies } = common as Partial<typeof common>;
  return {
    Post:
      transportOf(post.handler) === 'http' &&
      verbOf(post.handler) === 'POST' &&
      marks(NEST.path, common.Post()),
    Body: takes('body', common.Body()) && isDeepStrictEqual([index, data, pipes], [0, 'b', [MARK]]),
    Query: takes('query', common.Query()),
    Param: takes('param', common.Param()),
    Headers: takes('header', common.Headers()),
    HostParam: takes('host', common.HostParam()),
    UploadedFile: takes('file', common.UploadedFile()) && takes('file', common.UploadedFiles()),
    RawBody: takes('raw', common.RawBody()),
    Cookies: takes('cookie', Cookies?.()) && takes('cookie', SignedCookies?.()),
    Res: takes('response', common.Res()) && Reflect.hasMetadata(NEST.passthrough, response, 'handle'),
    Next: takes('response', common.Next()),
    createParamDecorator: takes('custom', common.createParamDecorator(String)()),
    HttpCode: marks(NEST.status, common.HttpCode(204)),
    Redirect: marks(NEST.redirect, common.Redirect()),
    Render: marks(NEST.template, common.Render('a')),
    Sse: marks(NEST.events, common.Sse()),
    SerializeOptions: marks(NEST.serializer, common.SerializeOptions({})),
    UseInterceptors: lists(NEST.interceptors, common.UseInterceptors(MARK)),
    UsePipes: lists(NEST.pipes, common.UsePipes(MARK)),
    UseFilters: lists(NEST.filters, common.UseFilters(MARK)),
    Catch: marksClass(NEST.caught, common.Catch(MARK)),
  };
}

function ofMicroservices({
  MessagePattern,
  GrpcMethod,
  Payload,
}: typeof import('@nestjs/microservices')): Findings {
  return {
    MessagePattern: transportOf(probe(MessagePattern('a')).handler) === 'rpc',
    GrpcMethod: transportOf(probe(GrpcMethod('a', 'b')).handler) === 'grpc',
    Payload: takes('body', Payload(), false),
  };
}

function ofWebsockets({
  SubscribeMessage,
  MessageBody,
  WebSocketGateway,
}: typeof import('@nestjs/websockets')): Findings {
  return {
    SubscribeMessage: transportOf(probe(SubscribeMessage('a')).handler) === 'ws',
    MessageBody: takes('body', MessageBody(), false),
    WebSocketGateway: marksClass(NEST.gateway, WebSocketGateway()),
  };
}

function ofSwagger(swagger: typeof import('@nestjs/swagger')): Findings {
  const described = {};
  swagger.ApiProperty({ type: String })(described, 'a');
  const hidden = {};
  swagger.ApiHideProperty()(hidden, 'a');
  return {
    ApiOperation: marks(SWAGGER.operation, swagger.ApiOperation({})),
    ApiQuery: marks(SWAGGER.parameters, swagger.ApiQuery({ name: 'a' })),
    ApiResponse: marks(SWAGGER.responses, swagger.ApiResponse({ status: 200 })),
    ApiExtraModels: marks(SWAGGER.extraModels, swagger.ApiExtraModels(MARK)),
    ApiConsumes: marks(SWAGGER.consumes, swagger.ApiConsumes('a')),
    ApiProduces: marks(SWAGGER.produces, swagger.ApiProduces('a')),
    ApiProperty:
      listUnder(SWAGGER.propertyNames, described).includes(':a') &&
      Reflect.hasMetadata(SWAGGER.property, described, 'a'),
    // Older versions record nothing, and leave the hiding to their CLI plugin.
    ApiHideProperty: Reflect.getMetadataKeys(hidden, 'a').every((key) => key === SWAGGER.hiddenProperty),
    ApiExcludeController: marksClass(SWAGGER.excludeController, swagger.ApiExcludeController()),
    ApiSchema: marksClass(SWAGGER.schema, swagger.ApiSchema({ name: 'a' })),
  };
}

/** A package that cannot be loaded is not in use. The `try` also tells a bundler that the import may fail. */
async function optionalPackages(): Promise<Findings[]> {
  const probes: (() => Findings)[] = [];
  const add = <Package extends object>(probe: (loaded: Package) => Findings, loaded: Package): void => {
    // After one failed load of a package, webpack gives an empty object for it.
    if (Object.keys(loaded).some((name) => name !== 'default')) probes.push(() => probe(loaded));
  };
  try {
    add(ofMicroservices, await import('@nestjs/microservices'));
  } catch {
    // Not installed.
  }
  try {
    add(ofWebsockets, await import('@nestjs/websockets'));
  } catch {
    // Not installed.
  }
  try {
    add(ofSwagger, await import('@nestjs/swagger'));
  } catch {
    // Not installed.
  }
  return probes.map((run) => run());
}

/** Throws if the installed Nest keeps anything where we would not find it. */
export async function checkInternals(): Promise<void> {
  const findings = [ofCommon(), ...(await optionalPackages())].flatMap((each) => Object.entries(each));
  const missing = findings.filter(([, isFound]) => !isFound).map(([name]) => name);
  if (missing.length > 0) throw unsupported(`the metadata of ${missing.join(', ')}`);
}
