import { fastifyOnlyStringifies } from '../internals.js';

const JSON_TYPE = 'application/json; charset=utf-8';
const EXPRESS_SETTINGS = ['json replacer', 'json spaces', 'json escape'];

/** Express's response or Fastify's reply. */
export interface PlatformResponse {
  readonly app?: { readonly response?: object; get(setting: string): unknown };
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
}

function expressOnlyStringifies(response: PlatformResponse): boolean {
  const { app } = response;
  return (
    app?.response !== undefined &&
    !Object.hasOwn(response, 'json') &&
    !Object.hasOwn(app.response, 'json') &&
    !EXPRESS_SETTINGS.some((setting) => app.get(setting))
  );
}

/**
 * Whether the platform would do nothing with a body but give it to `JSON.stringify`. A hook, a serializer, a setting
 * or a middleware that has replaced a method may each want to see the value.
 */
export function takesText(response: PlatformResponse): boolean {
  return (
    ('raw' in response ? fastifyOnlyStringifies(response) : expressOnlyStringifies(response)) &&
    !Object.hasOwn(response, 'send') &&
    response.getHeader('content-type') === undefined
  );
}

export function sendAsJson(response: PlatformResponse, text: string): string {
  response.header('content-type', JSON_TYPE);
  return text;
}
