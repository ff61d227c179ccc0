import { Mongoose } from 'mongoose';
import { deserialize, Field, Flatten, InputError, Optional, ReadOnly, Rename, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';

class Place {
  @Field() lat!: number;
  @Field() lon!: number;
}
class Address {
  @Field() city!: string;
  @Field() @Rename('postal_code', { in: 'mongo' }) zip!: string;
  @Optional() place?: Place;
}
class Stamp {
  @Field() note!: string;
  @ReadOnly() by!: string;
}
class Size {
  @Field() width!: number;
  @Field() height!: number;
}
class Pet {
  @Field() name!: string;
  @Optional() address?: Address;
  @Optional() stamp?: Stamp;
  @Flatten() @Optional() size?: Size;
  @Field(t.record(Place)) @Optional() haunts?: Record<string, Place>;
}

const Pets = new Mongoose().model('Pet', mongooseSchema(Pet));
const rejectionOf = (pet: any): Promise<any> => pet.validate().then(undefined, (error: unknown) => error);
const failureOf = (changes: object) => rejectionOf(Pets.hydrate({ name: 'Rex' }).set(changes));

describe('a patch that makes a nested object, and leaves it incomplete', () => {
  it.each([
    [{ address: { city: 'Oslo' } }, ['address', 'zip']],
    [{ address: { city: 'Oslo', zip: '1', place: { lat: 1 } } }, ['address', 'place', 'lon']],
    [{ width: 1 }, ['height']],
    [{ haunts: { park: { lat: 1 } } }, ['haunts', 'park', 'lon']],
  ])("is the client's fault: %j", async (body, path) => {
    const error = await failureOf(deserialize(t.patch(Pet), body));
    expect(error).toBeInstanceOf(InputError);
    expect(error.issues).toMatchObject([{ code: 'missing', path }]);
  });

  it("is the client's fault inside an object that is stored", async () => {
    const pet = Pets.hydrate({ name: 'Rex', address: { city: 'Oslo', postal_code: '1' } });
    const changes = deserialize(t.patch(Pet), { address: { city: 'Bergen', place: { lat: 1 } } });
    const error = await rejectionOf(pet.set(changes));
    expect(error).toBeInstanceOf(InputError);
    expect(error.issues).toMatchObject([{ code: 'missing', path: ['address', 'place', 'lon'] }]);
  });

  it("is the server's where its own code has cleared what the client gave", async () => {
    const pet = Pets.hydrate({ name: 'Rex' }).set(
      deserialize(t.patch(Pet), { address: { city: 'Oslo', zip: '1' } }),
    );
    const error = await rejectionOf(pet.set('address.zip', undefined));
    expect(error.name).toBe('ValidationError');
    expect(error).not.toBeInstanceOf(InputError);
  });

  it("is the server's where its own code made the change, or has to fill the field", async () => {
    for (const changes of [
      { address: { city: 'Oslo' } },
      deserialize(t.patch(Pet), { stamp: { note: 'a' } }),
    ]) {
      const error = await failureOf(changes);
      expect(error.name).toBe('ValidationError');
      expect(error).not.toBeInstanceOf(InputError);
    }
  });
});
