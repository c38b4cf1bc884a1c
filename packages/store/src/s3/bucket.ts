import type * as Sdk from '@aws-sdk/client-s3';
import { missingPeer, reasonOf } from '#errors';
import { remoteError } from '../remote/errors.js';
import { isNotFound, notFound, type StoreOptions } from '../store.js';

interface Operations {
  HeadObject: [Sdk.HeadObjectCommandInput, Sdk.HeadObjectCommandOutput];
  GetObject: [Sdk.GetObjectCommandInput, Sdk.GetObjectCommandOutput];
  ListObjectsV2: [Sdk.ListObjectsV2CommandInput, Sdk.ListObjectsV2CommandOutput];
  PutObject: [Sdk.PutObjectCommandInput, Sdk.PutObjectCommandOutput];
  DeleteObject: [Sdk.DeleteObjectCommandInput, Sdk.DeleteObjectCommandOutput];
  CreateMultipartUpload: [Sdk.CreateMultipartUploadRequest, Sdk.CreateMultipartUploadOutput];
  UploadPart: [Sdk.UploadPartCommandInput, Sdk.UploadPartCommandOutput];
  CompleteMultipartUpload: [Sdk.CompleteMultipartUploadRequest, Sdk.CompleteMultipartUploadOutput];
  AbortMultipartUpload: [Sdk.AbortMultipartUploadRequest, Sdk.AbortMultipartUploadOutput];
}

type Operation = keyof Operations;

type Input<Name extends Operation> = Omit<Operations[Name][0], 'Bucket' | 'Key'>;

/** What an error of `Bucket.send` says of its request. */
export interface Failure {
  readonly status?: number | undefined;
  /** The SDK has sent it again, so an earlier attempt may have taken effect. */
  readonly wasRepeated?: boolean;
}

export type Condition = Pick<Sdk.PutObjectRequest, 'IfMatch' | 'IfNoneMatch'>;

/** That the object has this ETag; or, given none, that there is no object. */
export function conditionOn(version: string | undefined): Condition {
  return version === undefined ? { IfNoneMatch: '*' } : { IfMatch: version };
}

/** Whether a conditional write has lost to another write, which S3 answers with 409 while it runs, or to a delete. */
export function isUnmet(error: unknown): boolean {
  const { status } = error as Failure;
  return status === 412 || status === 409 || isNotFound(error);
}

/** One bucket, through the user's SDK, which signs and retries. Objects go by their URLs. */
export class Bucket {
  /** Such as `s3://name`. */
  readonly url: string;
  readonly #name: string;
  readonly #client: StoreOptions['s3'];

  constructor(prefix: string, name: string, client: StoreOptions['s3']) {
    this.url = prefix + name;
    this.#name = name;
    this.#client = client;
  }

  /** Nothing, if the path leads out of the bucket. */
  keyOf(path: string): string | undefined {
    return `${path}/`.startsWith(`${this.url}/`) ? path.slice(this.url.length + 1) : undefined;
  }

  async send<Name extends Operation>(
    name: Name,
    path: string,
    input: Input<Name>,
    abortSignal?: AbortSignal,
  ): Promise<Operations[Name][1]> {
    const sdk = await loadSdk();
    const client = (this.#client as Sdk.S3Client | undefined) ?? defaultClient(sdk);
    // The commands differ only in their types, which `Operations` has checked.
    const Command = sdk[`${name}Command`] as typeof Sdk.PutObjectCommand;
    const command = new Command({ ...input, Bucket: this.#name, Key: this.keyOf(path) });
    if ('IfMatch' in input || 'IfNoneMatch' in input) closeAfter(command);
    try {
      return await client.send(command, abortSignal && { abortSignal });
    } catch (error) {
      throw failureOf(error as Partial<Sdk.S3ServiceException>, path);
    }
  }

  async head(path: string): Promise<Sdk.HeadObjectOutput | undefined> {
    try {
      return await this.send('HeadObject', path, {});
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    }
  }

  async delete(path: string): Promise<void> {
    await this.send('DeleteObject', path, {});
  }
}

let loaded: Promise<typeof Sdk> | undefined;

function loadSdk(): Promise<typeof Sdk> {
  return (loaded ??= import('@aws-sdk/client-s3').catch(missingPeer('@aws-sdk/client-s3')));
}

let shared: { settings: string; client: Sdk.S3Client } | undefined;

/** As the AWS CLI is set up. It is kept, with its connections, until the environment changes. */
function defaultClient({ S3Client }: typeof Sdk): Sdk.S3Client {
  const settings = Object.entries(process.env)
    .filter(([name]) => name.startsWith('AWS_'))
    .join();
  if (shared?.settings === settings) return shared.client;
  const client = new S3Client({
    followRegionRedirects: true,
    // Other servers than Amazon's seldom have a host name for each bucket.
    forcePathStyle: settings.includes('AWS_ENDPOINT_URL'),
    requestHandler: { connectionTimeout: 30_000, socketTimeout: 120_000 },
  });
  return (shared = { settings, client }).client;
}

/** Once MinIO has refused a conditional write, it answers nothing more on that connection. */
function closeAfter({ middlewareStack }: Sdk.PutObjectCommand): void {
  middlewareStack.add(
    (next) => (args) => {
      (args.request as { headers: Record<string, string> }).headers.connection = 'close';
      return next(args);
    },
    { step: 'build' },
  );
}

function failureOf(error: Partial<Sdk.S3ServiceException>, path: string): Error & Failure {
  const { name = '', $metadata: { httpStatusCode: status, attempts = 1 } = {} } = error;
  const facts = { status, wasRepeated: attempts > 1 };
  if (name === 'NoSuchKey' || name === 'NotFound') return Object.assign(notFound(path), facts);
  // The answer to a HEAD has no body to say more.
  const isBare = status !== undefined && /^Unknown/.test(error.message ?? '');
  const problem =
    status === undefined
      ? reasonOf(error)
      : `S3 answered ${status}${isBare ? '' : ` ${name}: ${reasonOf(error)}`}`;
  const isSetUp = status === 403 || status === 301 || /credential|region/i.test(problem);
  const remedies = isSetUp
    ? ['Check the region, the credentials and their rights: those of `s3`, or the AWS_ variables.']
    : [];
  return Object.assign(remoteError(path, problem, status, ...remedies), facts);
}
