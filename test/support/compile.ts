import { createRequire } from 'node:module';
import { join } from 'node:path';

const require = createRequire(import.meta.url);

/** Files outside the projects, by compiler and by the options that a parsed file depends on. */
const parsed = new Map();

/** What `tsc` prints for a folder, from a compiler that has a JavaScript API. */
export function compileInProcess(compiler, folder, flags) {
  const ts = require(compiler);
  const { options: overrides, errors } = ts.parseCommandLine(flags);
  const config = ts.getParsedCommandLineOfConfigFile(join(folder, 'tsconfig.json'), overrides, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (error) => errors.push(error),
  });
  const host = {
    ...ts.createCompilerHost(config?.options ?? {}),
    getCurrentDirectory: () => folder,
  };
  if (errors.length > 0) return ts.formatDiagnostics(errors, host);

  const settings = ts.createDocumentRegistry().getKeyForCompilationSettings(config.options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, ...rest) => {
    if (name.startsWith(folder)) return parse(name, ...rest);
    const key = [compiler, settings, name].join('\0');
    if (!parsed.has(key) || parsed.get(key)?.text !== host.readFile(name))
      parsed.set(key, parse(name, ...rest));
    return parsed.get(key);
  };
  const program = ts.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    projectReferences: config.projectReferences,
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(config),
    host,
  });
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host);
}
