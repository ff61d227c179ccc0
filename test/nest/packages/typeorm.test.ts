import { Body, ConflictException, Controller, Get, Param, Post } from '@nestjs/common';
import { Field, Optional, ReadOnly, t, WriteOnly, type Ref } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { closeApps, PLATFORMS, startApp, type Started } from '../../support/apps.js';

@Entity()
class Team {
  @PrimaryGeneratedColumn() @Field(t.int) id!: number;
  /** A lazy relation, which is a promise. */
  @OneToMany(() => Member, (member) => member.team)
  @Field([() => Member])
  members!: Promise<Member[]>;
}
@Entity()
class Member {
  @PrimaryGeneratedColumn() @Field(t.int) @ReadOnly() id!: number;
  @Column() @Field() @Optional() userName!: string;
  @Column() @Field() @WriteOnly() password!: string;
  @ManyToOne(() => Team) team!: Ref<Team>;
}

let source: DataSource;

@Controller()
class Routes {
  @Post() async join(@Body() member: Member) {
    const existing = await source.manager.findOneBy(Member, { userName: member.userName });
    if (existing) throw new ConflictException({ existing });
    member.team = await source.manager.save(new Team());
    return source.manager.save(member);
  }
  @Post('find') find(@Body('userName') userName: string) {
    return source.manager.findBy(Member, { userName });
  }
  @Get('page') page() {
    return { rows: source.manager.find(Member), total: source.manager.count(Member) };
  }
  @Get('raw') @Returns([Member]) raw() {
    return source.query('select * from member');
  }
  @Get('teams/:id') team(@Param('id') id: number) {
    return source.manager.findOneBy(Team, { id });
  }
}

describe.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
  'TypeORM on %s (sealed: %p)',
  (platform, sealed) => {
    let server: Started;
    const ada = { id: 1, user_name: 'ada' };
    const join = () => server.post('/', '{"user_name":"ada","password":"secret"}');
    beforeAll(async () => {
      source = await new DataSource({
        type: 'sqljs',
        entities: [Team, Member],
        synchronize: true,
      }).initialize();
      server = await startApp(platform, {
        imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
        controllers: [Routes],
      });
      expect((await join()).body).toEqual(ada);
    });
    afterAll(async () => {
      await closeApps();
      await source.destroy();
    });

    it('stores the password, and sends it in no entity, raw row or exception', async () => {
      expect(await source.query('select password from member')).toEqual([{ password: 'secret' }]);
      const answers = [await server.http.get('/page'), await server.http.get('/raw'), await join()];
      expect(answers.map(({ body }) => body)).toEqual([{ rows: [ada], total: 1 }, [ada], { existing: ada }]);
    });

    it('loads and writes a lazy relation that the model declares', async () => {
      expect((await server.http.get('/teams/1')).body).toEqual({ id: 1, members: [ada] });
    });

    it('is given no object where a query expects a string', async () => {
      expect((await server.post('/find', '{"userName":"ada"}')).body).toEqual([ada]);
      expect((await server.post('/find', '{"userName":{"_type":"not"}}')).status).toBe(400);
    });
  },
);
