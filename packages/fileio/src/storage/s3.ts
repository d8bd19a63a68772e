import { STATUS_CODES } from 'node:http';

import type { S3, S3ServiceException } from '@aws-sdk/client-s3';

import { errorCode, LimpidError, reasonOf } from '../base/index.js';
import type { BackendArgs, StorageBackend } from './backend.js';
import { mappingOption, textOption } from './backend-options.js';
import { importOptional } from './optional-package.js';
import { PassingFault, patienceFrom, withRetries } from './retry.js';

const S3_URI = /^(?:([\w-]+):)?(?:s3|petrel):\/\/([^/]+)\/?(.*)$/is;
const FALLBACK_REGION = 'us-east-1';
const REASONS: Readonly<Record<string, string>> = {
  CredentialsProviderError:
    'no credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.',
  NoSuchBucket: 'no such bucket',
  NoSuchKey: 'no such object',
};

interface Location {
  Bucket: string;
  Key: string;
}

/**
 * S3 and the servers that speak it, which include Petrel's. Credentials come from the AWS SDK's
 * usual places, and never from a config, since configs are copied into logs and checkpoints.
 */
export async function createS3Backend(options: BackendArgs): Promise<StorageBackend> {
  const connect = await connector(options);
  const pathMapping = mappingOption(options, 'path_mapping');
  const { retries } = patienceFrom(options);

  async function at<T>(
    action: string,
    uri: string,
    work: (client: S3, location: Location) => Promise<T>,
  ): Promise<T> {
    const mapped = mapPath(uri, pathMapping);
    const match = S3_URI.exec(mapped);
    if (match === null) {
      throw new LimpidError(
        `cannot ${action} ${uri}: it is not of the form s3://bucket/key, ` +
          'and no path_mapping turns it into one.',
      );
    }

    const [, cluster, Bucket, Key] = match;
    try {
      const client = await connect(cluster);
      return await withRetries(() => work(client, { Bucket, Key }), { retries });
    } catch (error) {
      throw new LimpidError(`cannot ${action} ${mapped}: ${s3Reason(error)}`, { cause: error });
    }
  }

  return {
    read: (uri) => at('read', uri, readObject),
    exists: (uri) => at('look for', uri, hasObjectOrFolder),
    list: (uri, recursive) => at('list', uri, (s3, folder) => listObjects(s3, folder, recursive)),
    async write(uri, pieces) {
      const Body = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
      await at('write', uri, (client, location) => client.putObject({ ...location, Body }));
    },
    async remove(uri) {
      await at('remove', uri, (client, location) => client.deleteObject(fileAt(location)));
    },
  };
}

/** Keeps a client for each Petrel cluster, which is taken as the name of an AWS profile. */
async function connector(options: BackendArgs): Promise<(cluster?: string) => Promise<S3>> {
  const sdk = await importOptional('@aws-sdk/client-s3', 'S3', () => import('@aws-sdk/client-s3'));
  const { timeout, retries } = patienceFrom(options);
  const endpoint = textOption(options, 'endpoint_url');
  const givenRegion = textOption(options, 'region');
  const clients = new Map<string | undefined, Promise<S3>>();

  const create = (profile: string | undefined, region: string | undefined): S3 =>
    new sdk.S3({
      profile,
      region,
      endpoint,
      followRegionRedirects: true,
      // Servers other than Amazon's seldom have a host name for each bucket, or its newer checksums.
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      maxAttempts: retries + 1,
      requestHandler: { connectionTimeout: timeout * 1000, socketTimeout: timeout * 1000 },
    });

  return (cluster) => {
    let client = clients.get(cluster);
    if (client === undefined) {
      // The SDK insists on a region, although most servers have no use for one.
      const configured = create(cluster, givenRegion);
      client = configured.config.region().then(
        () => configured,
        () => create(cluster, FALLBACK_REGION),
      );
      clients.set(cluster, client);
    }
    return client;
  };
}

/** Replaces the longest prefix that matches. Joining paths drops a leading `./`, so neither has one. */
function mapPath(uri: string, mapping: Record<string, string>): string {
  const tidy = (path: string): string => path.replaceAll('\\', '/').replace(/^\.\//, '');
  const asFolder = (path: string): string => tidy(path).replace(/\/?$/, '/');

  const [longest] = Object.keys(mapping)
    .filter((prefix) => asFolder(uri).startsWith(asFolder(prefix)))
    .sort((a, b) => asFolder(b).length - asFolder(a).length);
  return longest === undefined
    ? uri
    : asFolder(mapping[longest]) + tidy(uri).slice(asFolder(longest).length);
}

/** An answer with no XML body, such as any to HEAD, has only its status to go by. */
function s3Reason(error: unknown): string {
  const { name = '', message, $metadata } = error as Partial<S3ServiceException>;
  const status = $metadata?.httpStatusCode ?? 0;
  const isExplained = status < 300 || !(message === 'UnknownError' || name === 'Error');
  return (
    REASONS[name] ??
    (isExplained ? reasonOf(error) : `the server answered ${status} ${STATUS_CODES[status]}`)
  );
}

function fileAt(location: Location): Location {
  if (location.Key === '') {
    throw new Error('it is a bucket, not an object');
  }
  return location;
}

async function readObject(client: S3, location: Location): Promise<Uint8Array> {
  const { Body } = await client.getObject(fileAt(location));
  try {
    return (await Body?.transformToByteArray()) ?? new Uint8Array();
  } catch (cause) {
    // The SDK repeats a failed request, but not one whose body broke off.
    const reason = errorCode(cause) === 'ECONNRESET' ? 'the body broke off' : reasonOf(cause);
    throw new PassingFault(reason, { cause });
  }
}

async function hasObjectOrFolder(client: S3, { Bucket, Key }: Location): Promise<boolean> {
  const isObject = Key !== '' && (await orMissing(client.headObject({ Bucket, Key })));
  if (isObject) {
    return true;
  }
  const page = await orMissing(client.listObjectsV2({ Bucket, Prefix: prefixOf(Key), MaxKeys: 1 }));
  return page !== undefined && (Key === '' || Boolean(page.Contents?.length));
}

function orMissing<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: Error) => {
    if (error.name === 'NotFound' || error.name === 'NoSuchBucket') {
      return undefined;
    }
    throw error;
  });
}

async function listObjects(client: S3, folder: Location, recursive: boolean): Promise<string[]> {
  const Prefix = prefixOf(folder.Key);
  const query = { Bucket: folder.Bucket, Prefix, Delimiter: recursive ? undefined : '/' };
  const keys: string[] = [];
  let isPresent = Prefix === '';
  let ContinuationToken: string | undefined;

  do {
    const page = await client.listObjectsV2({ ...query, ContinuationToken });
    keys.push(...(page.Contents ?? []).map(({ Key = '' }) => Key));
    isPresent ||= keys.length > 0 || Boolean(page.CommonPrefixes?.length);
    ContinuationToken = page.NextContinuationToken;
  } while (ContinuationToken !== undefined);

  if (!isPresent) {
    throw new Error('no object has that prefix');
  }
  // Consoles mark a folder with an empty object whose key ends in a slash.
  return keys.filter((key) => !key.endsWith('/')).map((key) => key.slice(Prefix.length));
}

function prefixOf(key: string): string {
  return key === '' || key.endsWith('/') ? key : `${key}/`;
}
