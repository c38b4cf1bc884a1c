import { Project, ts } from 'ts-morph';
import { loadConfigs, type ProjectConfig } from './config.js';
import type { Disk } from './disk.js';
import { isOutputName } from './outputs.js';

/** Where ts-morph serves its compiler's `lib.*.d.ts` from, in memory. */
const LIB_FOLDER = '/node_modules/typescript/lib';

/** The lib files never change, so every program in the process shares them. */
const parsedLibs = new Map<string, ts.SourceFile>();

/**
 * Builds programs with ts-morph's compiler. It goes around ts-morph's `Project`, which knows no
 * project references. A file whose text has not changed is parsed only once.
 */
export class Compiler {
  readonly #libs = new Project().getModuleResolutionHost();
  readonly #parsed = new Map<string, ts.SourceFile>();
  /** Every file that has been read from the disk. */
  readonly filesRead = new Set<string>();
  readonly #disk: Disk;

  constructor(disk: Disk = ts.sys) {
    this.#disk = disk;
  }

  /** The imports that `oldProgram` resolved are trusted, so no file may have come or gone since. */
  createProgram(
    config: ProjectConfig,
    extraFiles: readonly string[],
    oldProgram?: ts.Program,
  ): ts.Program {
    const options: ts.CompilerOptions = {
      // Before TypeScript 6, every installed @types package was visible by default.
      types: ['*'],
      ...config.options,
      // Without it the checker drops `| null`, and with that a column's nullability.
      strictNullChecks: true,
      noEmit: true,
    };
    return ts.createProgram({
      // No type is declared in a generated file, and one can be long.
      rootNames: [
        ...new Set([
          ...config.fileNames.filter((file) => !isOutputName(file)),
          ...extraFiles,
          ...referencedCustoms(config, this.#disk),
        ]),
      ],
      projectReferences: config.references,
      options,
      host: this.#host(config, options),
      ...(oldProgram && { oldProgram }),
    });
  }

  #host(config: ProjectConfig, options: ts.CompilerOptions): ts.CompilerHost {
    const disk = this.#disk;
    const readFile = (name: string): string | undefined =>
      (name.startsWith(LIB_FOLDER) ? this.#libs : disk).readFile(name);

    // A file is parsed and bound according to some of the options.
    const settings = ts.createDocumentRegistry().getKeyForCompilationSettings(options);

    const host: ts.CompilerHost & { useSourceOfProjectReferenceRedirect(): boolean } = {
      ...ts.createCompilerHost(options),
      readFile,
      fileExists: (name) => disk.fileExists(name),
      directoryExists: (name) => disk.directoryExists(name),
      getDirectories: (name) => disk.getDirectories(name),
      readDirectory: (...query) => disk.readDirectory(...query),
      realpath: (name) => disk.realpath?.(name) ?? name,
      getCurrentDirectory: () => config.directory,
      getDefaultLibLocation: () => LIB_FOLDER,
      getDefaultLibFileName: () => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
      // As an editor does, so that a referenced project need not have been built.
      useSourceOfProjectReferenceRedirect: () => true,
      // Tags are read from the comments' text, and most of the libs' bulk is comments.
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getSourceFile: (name, parseOptions) => {
        const text = readFile(name);
        if (text === undefined) return undefined;
        const isLib = name.startsWith(LIB_FOLDER);
        if (!isLib) this.filesRead.add(name);
        const parsed = isLib ? parsedLibs : this.#parsed;
        const key = `${isLib ? settings : `${config.directory}\0${config.path ?? ''}`}\0${name}`;
        let file = parsed.get(key);
        if (file?.text !== text) {
          file = ts.createSourceFile(name, text, parseOptions, true);
          parsed.set(key, file);
        }
        return file;
      },
    };
    return host;
  }
}

/** The files of referenced projects that may declare a bean or a codec, which nothing need import. */
function referencedCustoms({ path, references }: ProjectConfig, disk: Disk): string[] {
  const referenced =
    path === undefined || references.length === 0 ? [] : loadConfigs(path, disk).slice(1);
  return referenced
    .flatMap(({ fileNames }) => fileNames)
    .filter((file) => {
      const text = isOutputName(file) ? '' : (disk.readFile(file) ?? '');
      return text.includes('@encoder') && /\b(bean|codec|optionCodec)\b/.test(text);
    });
}
