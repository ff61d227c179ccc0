import { isList, isPlainObject } from '../../values/shapes.js';
import { HIDDEN, hiddenNames, namesHiddenField } from './hidden-keys.js';

const isOperator = (key: unknown): boolean => typeof key === 'string' && key.startsWith('$');

/** Whether the key holds a part of a filter, an update or a pipeline. Mongoose's errors have their filter under two keys. */
export const holdsQuery = (key: unknown, isInError: boolean): boolean =>
  isOperator(key) || (isInError && (key === 'filter' || key === 'query'));

/** Whether the value is a condition, such as `{ $in: [] }`. */
export const isCondition = (value: unknown): boolean =>
  isPlainObject(value) && Object.keys(value).some(isOperator);

/** Whether the value is the operands of an expression with a hidden field, such as `['$token', 'abc']`. */
export const comparesHiddenField = (value: unknown): boolean =>
  isList(value) &&
  value.length <= 3 &&
  value.some((item) => typeof item === 'string' && isOperator(item) && namesHiddenField(item));

const [OPENING, CLOSING] = ['No document found for query "', '" on model "'];

/** The text without the filter that Mongoose's `orFail` quotes, if that names a hidden field. Its values may be escaped or cut there. */
export function withoutFilter(text: string): string {
  const start = text.indexOf(OPENING) + OPENING.length;
  if (start < OPENING.length) return text;
  const closing = text.lastIndexOf(CLOSING);
  const end = closing < start ? text.length : closing;
  const words = text.slice(start, end).split(/[\s'"`:,.{}[\]]+/);
  const { hidden } = hiddenNames();
  return words.some((word) => hidden.isKey(word)) ? text.slice(0, start) + HIDDEN + text.slice(end) : text;
}
