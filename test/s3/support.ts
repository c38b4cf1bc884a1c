import { randomUUID } from 'node:crypto';
import * as sdk from '@aws-sdk/client-s3';
import { inject } from 'vitest';

export const PORT = inject('minioPort');

export function clientAt(port, settings = {}) {
  return new sdk.S3Client({
    endpoint: `http://127.0.0.1:${port}`,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: 'testkey', secretAccessKey: 'testsecret' },
    ...settings,
  });
}

export const s3 = clientAt(PORT);

/** For a process that is given no client. */
export const ENV = { ...process.env, AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${PORT}` };

function partsOf(url) {
  const [, Bucket, Key] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(url);
  return { Bucket, Key };
}

/** A new bucket with these objects. Gives the function that makes a URL in it. */
export async function bucketWith(files = {}) {
  const Bucket = randomUUID();
  await s3.send(new sdk.CreateBucketCommand({ Bucket }));
  const urlOf = (name = '') => `s3://${Bucket}/${name}`;
  await Promise.all(Object.entries(files).map(([name, body]) => put(urlOf(name), body)));
  return urlOf;
}

export function put(url, content) {
  const Body = Buffer.from(content);
  return s3.send(new sdk.PutObjectCommand({ ...partsOf(url), Body }));
}

export async function namesBelow(url) {
  const { Bucket, Key } = partsOf(url);
  const Prefix = Key.replace(/(?<=[^/])$/, '/');
  const names = [];
  for await (const { Contents = [] } of sdk.paginateListObjectsV2(
    { client: s3 },
    { Bucket, Prefix },
  ))
    names.push(...Contents.map((object) => object.Key.slice(Prefix.length)));
  return names;
}

export async function openUploads(url) {
  const { Bucket } = partsOf(url);
  const { Uploads = [] } = await s3.send(new sdk.ListMultipartUploadsCommand({ Bucket }));
  // MinIO lists those of all buckets, and a writer that is killed, or loses an answer, leaves its own.
  return Uploads.filter(({ Key }) => !/^(killed|cut)\//.test(Key));
}

/** A client that shows each command to `before`, which may wait, or throw. */
export function watched(before, client = s3) {
  return {
    async send(command, options) {
      await before(command.constructor.name.replace(/Command$/, ''), command.input);
      return client.send(command, options);
    },
  };
}
