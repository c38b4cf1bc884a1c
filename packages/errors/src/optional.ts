import { RowsmithError } from './errors.js';

const FOR_SPARK = ['@grpc/grpc-js', '@bufbuild/protobuf', 'esbuild'];

/** Loads an optional peer. `load` spells out the `import()`, which gives the module its type. */
export function loadOptional<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  return load().catch(missingPeer(name));
}

/** For the `catch` of an `import()`. */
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
