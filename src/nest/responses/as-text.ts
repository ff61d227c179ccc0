import { onlyStringifies } from '../internals/platforms.js';

const JSON_TYPE = 'application/json; charset=utf-8';

/** Express's response or Fastify's reply. */
export interface PlatformResponse {
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
}

/** Whether sending JSON text comes to the same as sending the value. */
export function takesText(response: unknown): response is PlatformResponse {
  return (
    typeof response === 'object' &&
    response !== null &&
    onlyStringifies(response) &&
    (response as PlatformResponse).getHeader('content-type') === undefined
  );
}

/** A platform sends a string or a number without quotes, and not as JSON, so only objects and lists go as text. */
export function isContainerText(text: string | undefined): text is string {
  return text !== undefined && (text.startsWith('{') || text.startsWith('['));
}

/** Only sets the content type. It gives the text back, for the caller to return to Nest. */
export function sendAsJson(response: PlatformResponse, text: string): string {
  response.header('content-type', JSON_TYPE);
  return text;
}
