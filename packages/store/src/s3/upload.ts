import { UnknownOutcome } from '#errors';
import { concatBytes } from '#formats';
import { isUnmet, type Bucket, type Condition, type Failure } from './bucket.js';
import { Requests } from './requests.js';

type Content = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** An upload may have 10,000 parts, so they double after each thousand, up to S3's 5 GiB. */
function partSize(index: number): number {
  return 8 * 2 ** 20 * 2 ** Math.floor(index / 1000);
}

/** One object on its way. It is invisible until `complete`. */
export class Upload {
  readonly path: string;
  readonly #bucket: Bucket;
  readonly #requests: Requests;
  /** Tells this object from another writer's, when the answer to `complete` is lost. */
  readonly #metadata = { 'rowsmith-write': crypto.randomUUID() };
  readonly #parts: { PartNumber: number; ETag?: string | undefined }[] = [];
  #id: Promise<string | undefined> | undefined;
  /** What has not been sent yet. */
  #held: Uint8Array[] = [];

  constructor(bucket: Bucket, path: string, requests: Requests) {
    this.path = path;
    this.#bucket = bucket;
    this.#requests = requests;
  }

  /** Sends whole parts. A small object stays in memory, and takes one request. */
  async write(content: Content): Promise<void> {
    let size = 0;
    for await (let bytes of content) {
      // Some servers want all parts but the last to be of one size.
      for (let room; bytes.length > (room = partSize(this.#parts.length) - size); size = 0) {
        this.#held.push(bytes.subarray(0, room));
        bytes = bytes.subarray(room);
        await this.sendHeld();
      }
      this.#held.push(bytes);
      size += bytes.length;
    }
  }

  /** Makes what is held a part. */
  async sendHeld(): Promise<void> {
    const Body = concatBytes(this.#held.splice(0));
    const part: { PartNumber: number; ETag?: string | undefined } = {
      PartNumber: this.#parts.length + 1,
    };
    this.#parts.push(part);
    await this.#requests.start(async () => {
      const input = { UploadId: await this.#begin(), PartNumber: part.PartNumber, Body };
      part.ETag = (await this.#bucket.send('UploadPart', this.path, input)).ETag;
    }, Body.length);
  }

  /** Says whether the condition was met. Any error but an `UnknownOutcome` has left no object. */
  async complete(condition: Condition = {}): Promise<boolean> {
    if (this.#parts.length > 0 && this.#held.length > 0) await this.sendHeld();
    await this.#requests.finish();
    try {
      await (this.#id
        ? this.#bucket.send('CompleteMultipartUpload', this.path, {
            UploadId: await this.#id,
            MultipartUpload: { Parts: this.#parts },
            ...condition,
          })
        : this.#bucket.send('PutObject', this.path, {
            Body: concatBytes(this.#held),
            Metadata: this.#metadata,
            ...condition,
          }));
    } catch (error) {
      if (!(await this.#hasArrived(error, condition))) return false;
    }
    this.#id = undefined;
    return true;
  }

  /** It never fails: the parts that stay are invisible. */
  async abort(): Promise<void> {
    try {
      await this.#requests.finish().catch(() => undefined);
      const UploadId = await this.#id;
      if (UploadId) await this.#bucket.send('AbortMultipartUpload', this.path, { UploadId });
    } catch {
      // A bucket's lifecycle rule removes them.
    }
  }

  #begin(): Promise<string | undefined> {
    return (this.#id ??= this.#bucket
      .send('CreateMultipartUpload', this.path, { Metadata: this.#metadata })
      .then(({ UploadId }) => UploadId));
  }

  async #hasArrived(error: unknown, { IfNoneMatch }: Condition): Promise<boolean> {
    const { status = 500, wasRepeated } = error as Failure;
    if (status >= 400 && status < 500 && !wasRepeated) {
      if (isUnmet(error)) return false;
      throw error;
    }
    const head = await this.#bucket.head(this.path).catch(() => undefined);
    if (head?.Metadata?.['rowsmith-write'] === this.#metadata['rowsmith-write']) return true;
    if (head && IfNoneMatch && isUnmet(error)) return false;
    // The request may still be on its way, or another write may have followed it.
    throw new UnknownOutcome(`the write to ${this.path}`, error);
  }
}
