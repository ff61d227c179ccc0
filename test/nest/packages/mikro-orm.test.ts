import {
  Collection,
  Entity,
  ManyToOne,
  MikroORM,
  OneToMany,
  PrimaryKey,
  Property,
  ref,
  type Ref,
} from '@mikro-orm/core';
import { Controller, Get } from '@nestjs/common';
import { Field, Optional, t, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, type Started } from '../../support/apps.js';
import { NoDriver } from './mikro-orm-driver.js';

/** MikroORM's compile-time types for wrappers say nothing of what they hold. */
const Holding = (type: any) => Field(type) as PropertyDecorator;

@Entity()
class Team {
  @PrimaryKey() @Field(t.int) id!: number;
  @OneToMany(() => Member, 'team') @Holding([() => Member]) @Optional() members = new Collection<Member>(
    this,
  );
}
@Entity()
class Member {
  @PrimaryKey() @Field(t.int) id!: number;
  @Property() @Field() userName!: string;
  @Property() @Field() @WriteOnly() password!: string;
  @ManyToOne(() => Team) team!: Team;
}
@Entity()
class Post {
  @PrimaryKey() @Field(t.int) id!: number;
  @ManyToOne(() => Member, { ref: true }) @Holding(Member) author!: Ref<Member>;
}
/** An entity that is no model, and so is written by MikroORM. */
@Entity()
class Like {
  @PrimaryKey() id!: number;
  @ManyToOne(() => Member, { ref: true }) by!: Ref<Member>;
}

const orm = MikroORM.initSync({
  driver: NoDriver as any,
  dbName: 'none',
  entities: [Team, Member, Post, Like],
  connect: false,
});

function entities() {
  const em = orm.em.fork();
  const team = em.create(Team, { id: 1 });
  const member = em.create(Member, { id: 2, userName: 'ada', password: 'secret', team });
  return { em, team, member };
}

@Controller()
class Routes {
  @Get('wrappers') wrappers() {
    const { team, member } = entities();
    return { members: team.members, lead: ref(member) };
  }
  @Get('relations') relations() {
    const { em, team, member } = entities();
    return [team, em.create(Post, { id: 3, author: member })];
  }
  @Get('declared') @Returns([Member]) declared() {
    return entities().team.members;
  }
  @Get('unloaded') unloaded() {
    const em = orm.em.fork();
    const team = em.map(Team, { id: 8 });
    return { lead: em.getReference(Member, 9, { wrapped: true }), members: team.members, team };
  }
  @Get('like') like() {
    const { em, member } = entities();
    const like = em.create(Like, { id: 4, by: member });
    like.by.populated(true);
    return like;
  }
}

describe.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
  'MikroORM on %s (sealed: %p)',
  (platform, sealed) => {
    let server: Started;
    const ada = { id: 2, user_name: 'ada' };
    const get = async (path: string) => (await server.http.get(path)).body;
    beforeAll(async () => {
      server = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
        controllers: [Routes],
      });
    });
    afterAll(closeApps);

    it('has the models in its references and collections written by their own rules', async () => {
      expect([await get('/wrappers'), await get('/declared')]).toEqual([
        { members: [ada], lead: ada },
        [ada],
      ]);
    });

    it('has the relations that a model declares written', async () => {
      expect(await get('/relations')).toEqual([
        { id: 1, members: [ada] },
        { id: 3, author: ada },
      ]);
    });

    it('sends no more than the key of what was not loaded', async () => {
      expect(await get('/unloaded')).toEqual({ lead: { id: 9 }, members: [], team: { id: 8 } });
    });

    it('cannot show a hidden field through an entity that is no model', async () => {
      expect(await get('/like')).toEqual({ id: 4, by: ada });
    });
  },
);
