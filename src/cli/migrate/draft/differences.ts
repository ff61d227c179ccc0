/** What a converted class does differently, on purpose. The summary lists those that apply. */
export const DIFFERENCES = {
  declared: 'A value must have its declared type, also where no rule said so.',
  nested: 'A nested class is always checked, with or without @ValidateNested.',
  subclass:
    'A nested value is read and written as its declared class, without the fields that a subclass adds. @Subtypes or t.union keeps them.',
  whitelist: 'A property with no rule is not read from input, as under "whitelist": it is now @ReadOnly.',
  output: 'A response that does not fit its declared types is a logged 500.',
  private: 'Private and protected properties with no decorator are neither read nor written.',
  partialNull:
    'partialOf makes fields optional, but not nullable, and drops their initializers. PartialType allowed null and kept them.',
  email:
    '@Email follows the RFCs, so it differs on rare addresses, such as those with quotes, an IP address or a one-letter domain ending.',
  length: 'A length counts an emoji’s variation selector as a character.',
  integer: 'An integer must be a safe one.',
  enumNames: 'A numeric enum no longer accepts the names of its members.',
  number: 'Text becomes a number only if it is a clean one. A blank in a query is absent, not 0.',
  transformedNull:
    'Where a field may be null, null stays null. A transform used to make a number, a boolean or a date of it.',
  fallback: 'The number that a transform gave for a blank is now the default, so an absent key gets it too.',
  boolean:
    'Text becomes a boolean by its meaning: "false" and "0" are false, "1" and "yes" are true, and other words are refused.',
  date: 'A date must be in ISO 8601, with a zone if it has a time. A number is refused.',
  string: 'A number is not turned into a string.',
  commas: 'Commas split a list only in a query or a form, and spaces around its items are dropped.',
  jsonText:
    'JSON text stands for a nested class only in a query or a form. A fault in it is an issue, not a 500.',
  normalisers: 'Trimming and changes of case apply to input only.',
  condition:
    'A field under @ValidateIf must have its type, and not be null, also when the condition does not hold.',
  initializer: 'An initializer that stands in for an absent value is not held to the rules.',
  tag: 'An unknown discriminator is refused.',
} as const;

/** Names one change of behaviour that the summary warns of. */
export type Difference = keyof typeof DIFFERENCES;

/** The differences that hold for every converted class. */
export const ALWAYS = [
  'Issues have other wording, and name the keys that the client sent.',
  "Keys that a class does not declare are not written. In a body they get a 400, unless the module has unknown: 'strip'.",
  'In a query, numbers, booleans and lists are read from their text, and a blank counts as absent.',
];
