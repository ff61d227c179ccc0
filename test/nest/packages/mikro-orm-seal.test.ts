import { inspect } from 'node:util';
import { BaseEntity, EntitySchema, MikroORM, wrap } from '@mikro-orm/core';
import { decorate, Field, Optional, sealModels, t, Views, WriteOnly } from 'strict-mapper';
import { NoDriver } from './mikro-orm-driver.js';

function entityOf(type: any) {
  const text = { type: 'string', nullable: true };
  const properties: any = { id: { type: 'number', primary: true }, name: text, password: text, email: text };
  const orm = MikroORM.initSync({
    driver: NoDriver as any,
    dbName: 'none',
    entities: [new EntitySchema({ class: type, properties })],
    connect: false,
  });
  return orm.em.fork().create<any>(type, { id: 1, name: 'Ada', password: 'hunter2', email: 'a@b.c' });
}
const modelOf = (type: any) =>
  decorate(type, {
    id: [Field(t.int)],
    name: [Field(String)],
    password: [Field(String), WriteOnly()],
    email: [Field(String), Optional(), Views('admin')],
  });

describe.each(['before', 'after'])('a MikroORM entity that is discovered %s the seal', (when) => {
  function shown(type: any) {
    const early = when === 'before' ? entityOf(modelOf(type)) : (modelOf(type), undefined);
    const unseal = sealModels();
    try {
      const entity = early ?? entityOf(type);
      return { entity, json: JSON.parse(JSON.stringify(entity)), log: inspect(entity) };
    } finally {
      unseal();
    }
  }

  it.each([
    ['a plain class', () => class Member {}],
    ['a BaseEntity', () => class Member extends BaseEntity {}],
  ])('hides its fields from JSON.stringify and console.log, as %s', (_, make) => {
    const { entity, json, log } = shown(make());
    expect(json).toEqual({ id: 1, name: 'Ada' });
    expect(log).toMatch('password: [hidden]');
    expect(entity.password).toBe('hunter2');
  });

  it('also leaves out what its own toJSON does, which is as it was once the seal is gone', () => {
    class Member {
      toJSON() {
        const { name, ...others } = wrap(this as any).toObject();
        return others;
      }
    }
    const { entity, json } = shown(Member);
    expect(json).toEqual({ id: 1 });
    expect(entity.toJSON()).toEqual({ id: 1, password: 'hunter2', email: 'a@b.c' });
  });
});
