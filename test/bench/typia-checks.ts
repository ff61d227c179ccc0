// typia works from static types, so the shapes of workloads.js are written out again here.
import typia, { type tags } from 'typia';

type Int = number & tags.Type<'int64'>;
type Instant = string & tags.Format<'date-time'>;
type Name = string & tags.MinLength<1> & tags.MaxLength<200>;
type Email = string & tags.Format<'email'>;

interface Small {
  name: Name;
  email: Email;
  age: Int & tags.Minimum<0> & tags.Maximum<150>;
  active: boolean;
  role: 'admin' | 'editor' | 'viewer';
  score: number;
  nickname?: string;
}

interface Order {
  id: string & tags.Format<'uuid'>;
  customer: { name: Name; email: Email };
  placedAt: Instant;
  status: 'pending' | 'paid' | 'shipped';
  note?: string;
  lines: { sku: Name; title: string; quantity: Int & tags.Minimum<1>; price: number & tags.Minimum<0> }[];
}

type Names = Record<string, string>;
interface Catalog {
  areaNames: Names;
  audienceSubCategoryNames: Names;
  blockNames: Names;
  events: Record<
    string,
    {
      description: string | null;
      id: Int;
      logo: string | null;
      name: string;
      subTopicIds: Int[];
      subjectCode: string | null;
      subtitle: string | null;
      topicIds: Int[];
    }
  >;
  performances: {
    eventId: Int;
    id: Int;
    logo: string | null;
    name: string | null;
    prices: { amount: Int; audienceSubCategoryId: Int; seatCategoryId: Int }[];
    seatCategories: { areas: { areaId: Int; blockIds: Int[] }[]; seatCategoryId: Int }[];
    seatMapImage: string | null;
    start: Int;
    venueCode: string;
  }[];
  seatCategoryNames: Names;
  subTopicNames: Names;
  subjectNames: Names;
  topicNames: Names;
  topicSubTopics: Record<string, Int[]>;
  venueNames: Names;
}

interface Account {
  login: string;
  id: Int;
  html_url: string;
  site_admin: boolean;
}
interface Label {
  id: Int;
  name: string;
  color: string;
}
interface Milestone {
  number: Int;
  title: string;
  due_on: Instant | null;
}
interface Event {
  issue: {
    number: Int;
    title: string;
    user: Account;
    labels?: Label[];
    state?: 'open' | 'closed';
    assignees: Account[];
    milestone: Milestone | null;
    created_at: Instant;
    body: string | null;
  };
  repository: { id: Int; full_name: string; private: boolean; owner: Account };
  sender: Account;
}
type Webhook =
  | (Event & {
      action:
        | 'opened'
        | 'reopened'
        | 'deleted'
        | 'edited'
        | 'transferred'
        | 'locked'
        | 'unlocked'
        | 'pinned'
        | 'unpinned';
    })
  | (Event & { action: 'assigned' | 'unassigned'; assignee: Account })
  | (Event & { action: 'labeled' | 'unlabeled'; label: Label })
  | (Event & { action: 'milestoned' | 'demilestoned'; milestone: Milestone });

export const checks = {
  small: typia.misc.createIsClone<Small>(),
  order: typia.misc.createIsClone<Order>(),
  catalog: typia.misc.createIsClone<Catalog>(),
  webhooks: typia.misc.createIsClone<Webhook>(),
};
