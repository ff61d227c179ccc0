/** What a converted class does differently, on purpose. The summary lists those that apply. */
export const DIFFERENCES = {
  notEmpty: 'Where @IsNotEmpty was the only rule of a string, other types of value are now refused.',
  unchecked:
    'Where no rule checked a value or its items, the field takes any, whatever its declared type says.',
  nested:
    'A nested class must be one object, and a list of them a list, as declared. @ValidateNested took either.',
  subclass:
    'A nested value is read and written as its declared class, without the fields that a subclass adds. @Subtypes or t.union keeps them.',
  whitelist: 'A property with no rule is not read from input, as under "whitelist": it is now @ReadOnly.',
  partialNull: "partialOf takes null only under nulls: 'optional', whatever skipNullProperties said.",
  email:
    '@Email follows the RFCs, so it differs on rare addresses, such as those with quotes, an IP address or a one-letter domain ending.',
  url: '@Url follows RFC 3986, so it differs from @IsUrl on rare hosts and characters.',
  objectId: 't.objectId takes 24 hexadecimal digits with no "0x" before them, and gives them in lower case.',
  length: 'A length counts an emoji’s variation selector as a character.',
  integer: 'An integer must be a safe one.',
  enumNames: 'A numeric enum no longer accepts the names of its members.',
  number:
    'Only clean text in input becomes a number: no boolean, list, blank or "0x10" does. A blank in a query is absent, not 0.',
  boolean:
    'Text becomes a boolean by its meaning: "false" and "0" are false, "1" and "yes" are true, and other words are refused.',
  date: 'A date must be in ISO 8601, with a zone if it has a time. A number is refused.',
  madeDate: "The app's own plainToInstance makes a Date for a Date field, also where it had no @Type.",
  string: 'A number or a boolean is not turned into a string.',
  implicit:
    'In a body, enableImplicitConversion converts only text, and 0 and 1 for a boolean. Any other value of the wrong type is refused, such as true for a string or a number, 2 for a boolean, or a number for a date.',
  normalisers:
    'Trimming and changes of case apply to input only. A value that such a transform threw on is now refused, with no 500.',
  condition:
    "@RequiredIf is @ValidateIf to the app's own calls of class-validator. A route would also check a value that is there when the condition fails.",
  initializer: 'An initializer that stands in for an absent value is not held to the rules.',
  openApi:
    'OpenAPI also shows what the rules and the declared types say, and no longer lists a property where it is not sent.',
  tag: 'An unknown discriminator is refused.',
} as const;

/** Names one change of behaviour that the summary warns of. */
export type Difference = keyof typeof DIFFERENCES;

/** The differences that hold for every converted class. */
export const ALWAYS = [
  'A route sends only the fields that a class declares, unless that has @borrow().',
  'serialize and @Returns leave out undecorated properties, and fail on an absent required field, with @borrow() too.',
  'A list is refused in the place of a class, even of one with no required field.',
  'A refused field may get its messages in another order, and a missing or mistyped one may get fewer or more.',
  "A constraint's key may become that of a like rule, as isLength becomes minLength. An error has no target, and no value that is an object.",
  'In a query, numbers, booleans and lists are read from their text, and a blank counts as absent, even where it was refused.',
  'In a query, the keys a[b] and a.b are read as parts of the field a, and not as unknown keys.',
  'Under "forbidNonWhitelisted", keys such as __proto__, constructor and toString are refused, and no longer dropped.',
];
