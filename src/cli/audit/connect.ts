import type { Collection, MongoClient, MongoClientOptions } from 'mongodb';
import { messageOf, suggest } from '../../core/internal.js';
import { CommandError } from '../command-error.js';
import { hasSecretOption } from '../uri-secrets.js';
import type { Driver } from './driver.js';

/** How long the first contact may take, unless the URI says. */
const FIRST_CONTACT_MILLISECONDS = 5000;
const EXAMPLE = 'mongodb://localhost:27017/shop';

/** Refuses a URI in which the driver would take a part of the password for a host, and so look it up and quote it. */
function checkUri(uri: string): void {
  const rest = /^mongodb(?:\+srv)?:\/\/(.*)$/s.exec(uri)?.[1];
  if (rest === undefined) throw new CommandError(`--uri takes a connection string, such as ${EXAMPLE}.`);
  const hosts = rest.lastIndexOf('@') + 1;
  if (/[@/?#]/.test(rest.slice(0, Math.max(0, hosts - 1))))
    throw new CommandError(
      'The URI is ambiguous. In a user name, a password or an option, write @ as %40, / as %2F, ? as %3F and # as %23.',
    );
  if (!/^[^/?]*\/[^?]/.test(rest.slice(hosts)))
    throw new CommandError(`The URI names no database. Put it after the host, as in ${EXAMPLE}.`);
}

function clientFor(uri: string, driver: Driver, options?: MongoClientOptions): MongoClient {
  try {
    return new driver.MongoClient(uri, options);
  } catch (error) {
    // After an unescaped & in a secret, the driver would quote the rest as an unknown option.
    const reason = hasSecretOption(uri)
      ? 'check its options, and percent-encode their values.'
      : messageOf(error);
    throw new CommandError(`The URI is not valid: ${reason}`);
  }
}

/** MongoDB reads a collection that does not exist as an empty one. */
async function requireCollection(client: MongoClient, name: string): Promise<void> {
  const db = client.db();
  let names: string[];
  try {
    const listed = await db.listCollections({}, { nameOnly: true, authorizedCollections: true }).toArray();
    names = listed.map((collection) => collection.name);
  } catch (error) {
    throw new CommandError(`Cannot connect to MongoDB: ${messageOf(error)}`);
  }
  if (names.includes(name)) return;
  if (names.length === 0)
    throw new CommandError(`There is no database "${db.databaseName}", or this user may read none of it.`);
  const near = suggest(name, names);
  throw new CommandError(
    `The database "${db.databaseName}" has no collection "${name}".${near ? ` Did you mean "${near}"?` : ''}`,
  );
}

async function closing<T>(client: MongoClient, work: (client: MongoClient) => Promise<T>): Promise<T> {
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

/** Does the work on a collection that exists. */
export async function withCollection<T>(
  uri: string,
  name: string,
  driver: Driver,
  work: (collection: Collection) => Promise<T>,
): Promise<T> {
  checkUri(uri);
  // Only the first contact is impatient. The work has a client of its own, which waits out an election.
  const impatient = /[?&]serverSelectionTimeoutMS=/i.test(uri)
    ? {}
    : { serverSelectionTimeoutMS: FIRST_CONTACT_MILLISECONDS };
  await closing(clientFor(uri, driver, impatient), (client) => requireCollection(client, name));
  return closing(clientFor(uri, driver), (client) => work(client.db().collection(name)));
}
