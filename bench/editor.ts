// Times the answer of `rowsmith/valid-encoder` to an edit, against `rowsmith generate` on the same project.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Linter, type Rule } from 'eslint';
import rowsmith from 'rowsmith/eslint-plugin';
import tseslint from 'typescript-eslint';
import { median } from './race.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const EDITS_A_ROUND = 3;
const MODELS = 200;
const SERVICES = 800;

interface Edit {
  readonly label: string;
  readonly file: string;
  /** `serial` makes each text one that has not been seen. */
  readonly change: (text: string, serial: number) => string;
  /** The kinds of report that it must give. */
  readonly expected: readonly string[];
}

interface Subject {
  readonly name: string;
  readonly files: Record<string, string>;
  readonly edits: readonly Edit[];
}

const comment = (text: string, serial: number): string => `${text}// ${serial}\n`;
const field =
  (type: string): Edit['change'] =>
  (text, serial) =>
    text.replace(/interface \w+ \{\n/, `$&  added${serial}: ${type};\n`);

const FHIR: Subject = {
  name: 'fhir',
  files: {
    'fhir.ts': `${readFileSync('examples/custom-encoders/fhir.ts', 'utf8')}
/** @encoder */
export interface Visit {
  id: string;
}
`,
  },
  edits: [
    { label: 'a comment', file: 'fhir.ts', change: comment, expected: [] },
    { label: 'a new field', file: 'fhir.ts', change: field('string'), expected: ['stale'] },
    {
      label: 'a bad field',
      file: 'fhir.ts',
      change: field('string | number'),
      expected: ['problem'],
    },
  ],
};

const SHARED = `export interface Audit {
  createdAt: Date;
  createdBy: string;
  labels: Record<string, string>;
}
`;

function modelSource(at: number): string {
  const hasParent = at % 5 > 0;
  return `import type { Decimal, Int, Option } from 'rowsmith';
import type { Audit } from '../shared.js';
${hasParent ? `import type { Model${at - 1} } from './model${at - 1}.js';` : ''}

/** @encoder */
export interface Model${at} {
  id: bigint;
  name: string;
  status: 'new' | 'open' | 'closed';
  note: Option<string>;
  lines: { sku: string; quantity: Int; price: Decimal<10, 2> }[];
  payment: { kind: 'card'; last4: string } | { kind: 'invoice'; due: Date };
  audit: Audit;
  ${hasParent ? `parent?: Model${at - 1};` : ''}
}
`;
}

function serviceSource(at: number): string {
  const model = `Model${at % MODELS}`;
  const methods = Array.from(
    { length: 8 },
    (_, method) => `
  async find${method}(name: string): Promise<${model}[]> {
    const all = await this.load();
    return all.filter((one) => one.name === name && one.lines.length > ${method});
  }`,
  );
  return `import { ${model}Encoder } from '../models/model${at % MODELS}.encoders.js';
import type { ${model} } from '../models/model${at % MODELS}.js';

export class Service${at} {
  async load(): Promise<${model}[]> {
    const response = await fetch('/items/${at}');
    return ((await response.json()) as unknown[]).map((one) => ${model}Encoder.parse(one));
  }
${methods.join('\n')}
}
`;
}

function numbered(
  count: number,
  prefix: string,
  sourceOf: (at: number) => string,
): Record<string, string> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, at) => [`${prefix}${at}.ts`, sourceOf(at)]),
  );
}

const MANY: Subject = {
  name: 'many-files',
  files: {
    'shared.ts': SHARED,
    ...numbered(MODELS, 'models/model', modelSource),
    ...numbered(SERVICES, 'services/service', serviceSource),
  },
  edits: [
    { label: 'a comment', file: 'models/model2.ts', change: comment, expected: [] },
    {
      label: 'a new field',
      file: 'models/model2.ts',
      change: field('string'),
      expected: ['stale'],
    },
    {
      label: 'a bad field',
      file: 'models/model2.ts',
      change: field('string | number'),
      expected: ['problem'],
    },
    {
      label: 'a new field in a type that every encoder uses',
      file: 'shared.ts',
      change: field('string'),
      expected: ['stale'],
    },
    {
      label: 'a file that no encoder uses',
      file: 'services/service0.ts',
      change: comment,
      expected: [],
    },
  ],
};

/** The worst case: every edit derives all of the project's encoders. */
const ONE_FILE: Subject = {
  name: 'one-file',
  files: {
    'models.ts': [
      "import type { Decimal, Int, Option } from 'rowsmith';",
      ...Array.from({ length: MODELS }, (_, at) => modelSource(at).replace(/^import .*\n/gm, '')),
      SHARED,
    ].join(''),
  },
  edits: FHIR.edits.map((edit) => ({ ...edit, file: 'models.ts' })),
};

function millis(run: () => unknown): number {
  const start = performance.now();
  run();
  return performance.now() - start;
}

/** The rule's own time for a text. Parsing it, with types, is ESLint's cost with or without the rule. */
function ruleMillis(folder: string, { file, expected }: Edit, text: string): number {
  const rule = rowsmith.rules['valid-encoder'];
  let time = 0;
  const timed: Rule.RuleModule = {
    ...rule,
    create: (context) => ({
      Program: (node) => {
        time = millis(() => rule.create(context).Program?.(node));
      },
    }),
  };
  const config: Linter.Config = {
    files: ['**/*.ts'],
    languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } },
    plugins: { rowsmith: { rules: { timed } } },
    rules: { 'rowsmith/timed': 'error' },
  };
  const messages = new Linter({ cwd: folder }).verify(text, config, resolve(folder, file));
  if (
    [...new Set(messages.map(({ messageId }) => messageId ?? 'fatal'))].join() !== expected.join()
  )
    throw new Error(`${file} gave ${JSON.stringify(messages)}`);
  return time;
}

async function measure({ name, files, edits }: Subject): Promise<void> {
  const folder = resolve('.scratch/editor', name);
  rmSync(folder, { recursive: true, force: true });
  const compilerOptions = { strict: true, module: 'nodenext', types: [], skipLibCheck: true };
  for (const [file, text] of Object.entries({
    ...files,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  })) {
    mkdirSync(dirname(resolve(folder, file)), { recursive: true });
    writeFileSync(resolve(folder, file), text);
  }
  const generate = (): unknown =>
    execFileSync(process.execPath, ['packages/cli/dist/bin.js', 'generate', '-p', folder]);
  generate();
  // The rule reads a file again for as long as its timestamp is too new to trust.
  await setTimeout(2000);

  const first = ruleMillis(folder, edits[0], files[edits[0].file]);
  const generateTimes: number[] = [];
  const editTimes = edits.map((): number[] => []);
  let serial = 0;
  for (let round = 0; round < ROUNDS; round++) {
    generateTimes.push(millis(generate));
    for (const [at, edit] of edits.entries()) {
      for (let count = 0; count < EDITS_A_ROUND; count++)
        editTimes[at].push(ruleMillis(folder, edit, edit.change(files[edit.file], serial++)));
    }
  }

  const whole = median(generateTimes);
  const print = (label: string, time: number): void =>
    console.log(`  ${label}: ${time.toFixed(0)} ms, ${(time / whole).toFixed(3)} of generate`);
  console.log(`${name}: generate takes ${whole.toFixed(0)} ms`);
  print('the first run', first);
  edits.forEach(({ label }, at) => print(label, median(editTimes[at])));
}

const wanted = process.argv.slice(2);
for (const subject of [FHIR, MANY, ONE_FILE]) {
  if (wanted.length === 0 || wanted.includes(subject.name)) await measure(subject);
}
