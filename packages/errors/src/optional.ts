import { RowsmithError } from './errors.js';

const FOR_SPARK = ['@grpc/grpc-js', '@bufbuild/protobuf', 'esbuild'];

/**
 * For the `catch` of an optional peer's `import()`. A bundler passes over a package that is not
 * installed only if the `catch` is written at the import.
 */
export function missingPeer(name: string): (cause: unknown) => never {
  return (cause) => {
    // A package that is there but broken has an error of its own to show.
    const { code, message = '' } = cause as { code?: string; message?: string };
    if (code !== 'ERR_MODULE_NOT_FOUND' || !message.includes(`'${name}'`)) throw cause;
    const names = FOR_SPARK.includes(name) ? FOR_SPARK : [name];
    const remedies = [`Install it with: npm install ${names.join(' ')}`];
    throw new RowsmithError(`this needs ${name}, which is not installed`, [], { remedies, cause });
  };
}
