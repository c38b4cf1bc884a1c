import { readFileSync } from 'node:fs';
import { RowsmithError } from '#errors';
import { didYouMean } from '#schema';
import { EXIT, UsageError, print, printError, withFlagNames } from './command.js';
import type { Subcommand, ExitStatus } from './command.js';

/** Each is loaded on use, so that no command waits for another's libraries. */
const COMMANDS: Record<string, { summary: string; load: () => Promise<{ command: Subcommand }> }> =
  {
    generate: {
      summary: 'Write the encoders for the types tagged @encoder',
      load: () => import('./commands/generate.js'),
    },
    schema: {
      summary: 'Print the schema of a type or of a data file',
      load: () => import('./commands/schema.js'),
    },
    validate: {
      summary: 'Say whether data fits a type, and list what does not',
      load: () => import('./commands/validate.js'),
    },
    breaking: {
      summary: 'List the changes to types that break the data stored at a git ref',
      load: () => import('./commands/breaking.js'),
    },
    convert: {
      summary: 'Change the format of a data file',
      load: () => import('./commands/convert.js'),
    },
    infer: {
      summary: 'Print a TypeScript type for a data file',
      load: () => import('./commands/infer.js'),
    },
  };
const NAMES = Object.keys(COMMANDS);

const HELP = `Usage: rowsmith <command> [options]

Commands:
${NAMES.map((name) => `  ${name.padEnd(10)}${COMMANDS[name].summary}`).join('\n')}

Options:
  -h, --help     Show this, or a command's own help
  -v, --version  Show the version

Exit status: 0 fine, 1 the types or the data are at fault, 2 wrong usage.`;

export async function main(args: string[]): Promise<ExitStatus> {
  try {
    return await dispatch(args);
  } catch (error) {
    return report(error, NAMES.includes(args[0]) ? `rowsmith ${args[0]}` : 'rowsmith');
  }
}

async function dispatch([name, ...args]: string[]): Promise<ExitStatus> {
  const command = await commandNamed(name);
  if (command && !args.includes('--help') && !args.includes('-h')) return command.run(args);

  switch (name as string | undefined) {
    case undefined:
      printError(HELP);
      return EXIT.usage;
    case '--version':
    case '-v':
      print(version());
      return EXIT.fine;
    case '--help':
    case '-h':
    case 'help':
      print((await commandNamed(args[0]))?.help ?? HELP);
      return EXIT.fine;
  }
  if (!command) throw new UsageError(`unknown command ${name}${didYouMean(name, NAMES)}`);
  print(command.help);
  return EXIT.fine;
}

async function commandNamed(name: string): Promise<Subcommand | undefined> {
  return NAMES.includes(name) ? (await COMMANDS[name].load()).command : undefined;
}

function version(): string {
  const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** A mistake of the user's gets a message. Anything else is our bug, and keeps its stack trace. */
function report(error: unknown, invocation: string): ExitStatus {
  // By name, because the class lives beside the compiler, which is loaded only on use.
  const isUsage = error instanceof UsageError || (error as Error).name === 'ProjectError';
  if (isUsage) {
    printError(`rowsmith: ${(error as Error).message}\nSee \`${invocation} --help\`.`);
    return EXIT.usage;
  }
  const isSystemError = error instanceof Error && 'syscall' in error;
  if (!(error instanceof RowsmithError) && !isSystemError) throw error;
  printError(
    error.name === 'BuildError' ? error.message : withFlagNames([`rowsmith: ${error.message}`]),
  );
  return EXIT.faulty;
}
