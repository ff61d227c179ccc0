// Each workload is one shape, from which every contender's schema is built, and many inputs.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const string = { kind: 'string' };
const int = { kind: 'int' };
const number = { kind: 'number' };
const boolean = { kind: 'boolean' };
const date = { kind: 'date' };
const name = { ...string, min: 1, max: 200 };
const email = { ...string, format: 'email' };
const oneOf = (...values) => ({ kind: 'enum', values });
const list = (item) => ({ kind: 'list', item });
const record = (item) => ({ kind: 'record', item });
const object = (fields) => ({ kind: 'object', fields });
const optional = (shape) => ({ ...shape, optional: true });
const nullable = (shape) => ({ ...shape, nullable: true });

const small = object({
  name,
  email,
  age: { ...int, min: 0, max: 150 },
  active: boolean,
  role: oneOf('admin', 'editor', 'viewer'),
  score: number,
  nickname: optional(string),
});

export const order = object({
  id: { ...string, format: 'uuid' },
  customer: object({ name, email }),
  placedAt: date,
  status: oneOf('pending', 'paid', 'shipped'),
  note: optional(string),
  lines: list(
    object({ sku: name, title: string, quantity: { ...int, min: 1 }, price: { ...number, min: 0 } }),
  ),
});

const names = record(string);
const maybeText = nullable(string);
const catalog = object({
  ...{ areaNames: names, audienceSubCategoryNames: names, blockNames: names },
  events: record(
    object({
      description: maybeText,
      id: int,
      logo: maybeText,
      name: string,
      subTopicIds: list(int),
      subjectCode: maybeText,
      subtitle: maybeText,
      topicIds: list(int),
    }),
  ),
  performances: list(
    object({
      ...{ eventId: int, id: int, logo: maybeText, name: maybeText },
      prices: list(object({ amount: int, audienceSubCategoryId: int, seatCategoryId: int })),
      seatCategories: list(
        object({ areas: list(object({ areaId: int, blockIds: list(int) })), seatCategoryId: int }),
      ),
      ...{ seatMapImage: maybeText, start: int, venueCode: string },
    }),
  ),
  ...{
    seatCategoryNames: names,
    subTopicNames: names,
    subjectNames: names,
    topicNames: names,
    topicSubTopics: record(list(int)),
    venueNames: names,
  },
});

const account = object({ login: string, id: int, html_url: string, site_admin: boolean });
const label = object({ id: int, name: string, color: string });
const milestone = object({ number: int, title: string, due_on: nullable(date) });
const event = {
  issue: object({
    ...{
      number: int,
      title: string,
      user: account,
      labels: optional(list(label)),
      state: optional(oneOf('open', 'closed')),
    },
    ...{ assignees: list(account), milestone: nullable(milestone), created_at: date, body: maybeText },
  }),
  repository: object({ id: int, full_name: string, private: boolean, owner: account }),
  sender: account,
};
const webhooks = {
  kind: 'tagged',
  tag: 'action',
  cases: [
    object({
      action: oneOf(
        'opened',
        'reopened',
        'deleted',
        'edited',
        'transferred',
        'locked',
        'unlocked',
        'pinned',
        'unpinned',
      ),
      ...event,
    }),
    object({ action: oneOf('assigned', 'unassigned'), ...event, assignee: account }),
    object({ action: oneOf('labeled', 'unlabeled'), ...event, label }),
    object({ action: oneOf('milestoned', 'demilestoned'), ...event, milestone }),
  ],
};

let state = 20_261;
const random = (below) => ((state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) >>> 8) % below;
const pick = (options) => options[random(options.length)];
const hex = (length) => Array.from({ length }, () => random(16).toString(16)).join('');
const LATIN = ['green', 'tea', 'oak', 'table', 'lamp', 'wool', 'scarf', 'steel', 'kettle', 'linen', 'clock'];
const WORLD = [
  'зелёный',
  'чайник',
  'настольная',
  '日本の緑茶',
  '木製テーブル',
  'πράσινο',
  'طاولة',
  '😀🍵',
  '녹차주전자',
];
const words = (from, count) => Array.from({ length: count }, () => pick(from)).join(' ');
const address = () => `${pick(LATIN)}.${hex(4)}@example.com`;

const makeSmall = () => ({
  ...{
    name: words(LATIN, 2),
    email: address(),
    age: random(100),
    active: random(2) === 0,
    role: pick(['admin', 'editor', 'viewer']),
    score: random(10_000) / 100,
  },
  ...(random(2) === 0 && { nickname: pick(LATIN) }),
});

export const makeOrder = (from = LATIN, length = 2) => ({
  id: `${hex(8)}-${hex(4)}-4${hex(3)}-a${hex(3)}-${hex(12)}`,
  customer: { name: words(from, 2), email: address() },
  placedAt: new Date(1_700_000_000_000 + random(1e7) * 4321).toISOString(),
  status: pick(['pending', 'paid', 'shipped']),
  ...(random(2) === 0 && { note: `${words(from, 3)}\n"${pick(from)}"` }),
  lines: Array.from({ length: 20 }, () => ({
    sku: `SKU-${hex(5)}`,
    title: words(from, length),
    quantity: 1 + random(9),
    price: random(50_000) / 100,
  })),
});

function shuffled(value) {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(shuffled);
  const entries = Object.entries(value).map((entry) => [random(1000), entry]);
  return Object.fromEntries(
    entries.sort(([a], [b]) => a - b).map(([, [key, each]]) => [key, shuffled(each)]),
  );
}

const many = (make) => () => Array.from({ length: 200 }, () => Buffer.from(JSON.stringify(make())));
const corpus = (...path) => join(process.env.CORPUS_DIR ?? '', ...path);

/** `spoil` makes an input invalid. A workload with `parseOnly` differs from another in its text alone. */
export const WORKLOADS = {
  small: { shape: small, strict: true, texts: many(makeSmall), spoil: (value) => (value.age = 'old') },
  order: {
    shape: order,
    strict: true,
    texts: many(makeOrder),
    spoil: (value) => (value.lines[10].quantity = 0),
  },
  shuffled: { shape: order, strict: true, parseOnly: true, texts: many(() => shuffled(makeOrder())) },
  nonAscii: { shape: order, strict: true, parseOnly: true, texts: many(() => makeOrder(WORLD, 5)) },
  catalog: {
    ...{ shape: catalog, strict: true, needsCorpus: true },
    texts: () => Array.from({ length: 2 }, () => readFileSync(corpus('bench', 'citm_catalog.json'))),
    spoil: (value) => (value.performances[120].id = 'x'),
  },
  webhooks: {
    ...{ shape: webhooks, strict: false, needsCorpus: true },
    texts: () =>
      readdirSync(corpus('webhooks', 'issues')).map((file) =>
        readFileSync(corpus('webhooks', 'issues', file)),
      ),
    spoil: (value) => (value.repository.id = 'x'),
  },
};
