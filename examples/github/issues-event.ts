import {
  Enum,
  Field,
  Naming,
  Nullable,
  Optional,
  Rest,
  Subtypes,
  t,
  Url,
  type JsonValue,
} from 'strict-mapper';

/** GitHub names its keys in snake_case and adds new ones at any time, so each model keeps those it does not declare. */
@Naming('snake_case')
abstract class GitHubObject {
  @Rest() others!: Record<string, JsonValue>;
}

export class Account extends GitHubObject {
  @Field(t.int) id!: number;
  @Field() login!: string;
  @Field() @Url() htmlUrl!: string;
  @Field() siteAdmin!: boolean;
}

export class Label extends GitHubObject {
  @Field(t.int) id!: number;
  @Field() name!: string;
  @Field() color!: string;
}

export class Milestone extends GitHubObject {
  @Field(t.int) number!: number;
  @Field() title!: string;
  @Field(t.int) openIssues!: number;
  @Field(Date) @Nullable() dueOn!: Date | null;
}

export class Issue extends GitHubObject {
  @Field(t.int) number!: number;
  @Field() title!: string;
  @Field(String) @Nullable() body!: string | null;
  @Field() user!: Account;
  @Enum(['open', 'closed']) @Optional() state?: 'open' | 'closed';
  @Field([Label]) @Optional() labels?: Label[];
  @Field([Account]) assignees!: Account[];
  @Field(Milestone) @Nullable() milestone!: Milestone | null;
  @Field() createdAt!: Date;
  @Field(Date) @Nullable() closedAt!: Date | null;
}

export class Repository extends GitHubObject {
  @Field(t.int) id!: number;
  @Field() fullName!: string;
  @Field() private!: boolean;
  @Field() owner!: Account;
}

@Subtypes(
  () => ({
    ...{ opened: StateEvent, closed: StateEvent, reopened: StateEvent, deleted: StateEvent },
    ...{ locked: StateEvent, unlocked: StateEvent, pinned: StateEvent, unpinned: StateEvent },
    ...{ assigned: AssigneeEvent, unassigned: AssigneeEvent, labeled: LabelEvent, unlabeled: LabelEvent },
    ...{
      milestoned: MilestoneEvent,
      demilestoned: MilestoneEvent,
      edited: EditedEvent,
      transferred: TransferredEvent,
    },
  }),
  { tag: 'action' },
)
export abstract class IssuesEvent extends GitHubObject {
  /** Declared, so that a class that stands for several actions knows which one it was. */
  @Field() action!: string;
  @Field() issue!: Issue;
  @Field() repository!: Repository;
  @Field() sender!: Account;
}

export class StateEvent extends IssuesEvent {}

export class AssigneeEvent extends IssuesEvent {
  @Field(Account) @Optional() @Nullable() assignee?: Account | null;
}

export class LabelEvent extends IssuesEvent {
  @Field() @Optional() label?: Label;
}

export class MilestoneEvent extends IssuesEvent {
  @Field() milestone!: Milestone;
}

export class EditedEvent extends IssuesEvent {
  @Field(t.record(t.record(String))) changes!: Record<string, Record<string, string>>;
}

export class Transfer extends GitHubObject {
  @Field() newIssue!: Issue;
  @Field() newRepository!: Repository;
}

export class TransferredEvent extends IssuesEvent {
  @Field() changes!: Transfer;
}
