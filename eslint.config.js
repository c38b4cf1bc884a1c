import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import rowsmith from 'rowsmith/eslint-plugin';
import tseslint from 'typescript-eslint';

/** Each layer may import only those before it. Those in one list may not import each other. */
const LAYERS = [
  'errors',
  'option',
  'schema',
  'encoder',
  'zod',
  'codegen',
  'formats',
  'platform',
  'store',
  'files',
  'avro',
  'sql',
  ['postgres', 'mysql', 'jdbc'],
  'dataset',
  'stream',
  ['duckdb', 'spark'],
  'engines',
  'cli',
];

/** These run in browsers and workers. */
const PORTABLE = ['errors', 'option', 'schema', 'encoder', 'zod', 'formats', 'files', 'avro'];

/** Heavy libraries, each confined to one layer so that no other entry point loads it. */
const OWNERS = {
  zod: 'zod',
  'ts-morph': 'codegen',
  '@uwdata/flechette': 'formats',
  hyparquet: 'formats',
  pako: 'platform',
  undici: 'platform',
  '@aws-sdk/client-s3': 'store',
  pg: 'postgres',
  mysql2: 'mysql',
  '@platformatic/kafka': 'stream',
  '@duckdb/node-api': 'duckdb',
  '@grpc/grpc-js': 'spark',
  '@bufbuild/protobuf': 'spark',
};

function layerRules(layer) {
  const below = LAYERS.slice(LAYERS.findIndex((row) => [row].flat().includes(layer))).flat();
  const foreign = Object.keys(OWNERS).filter((library) => OWNERS[library] !== layer);
  const patterns = [
    { regex: `^#(${below.join('|')})$`, message: 'A layer imports only those above it.' },
    { regex: '^rowsmith|^[.#].*/(src|dist)/', message: 'Import a layer as #name.' },
    { regex: `^(${foreign.join('|')})(/|$)`, message: 'That library belongs to another layer.' },
    ...(PORTABLE.includes(layer) ? [{ regex: '^node:', message: 'This runs in browsers.' }] : []),
  ];
  return {
    files: [`packages/${layer}/src/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['**/dist/', '.scratch/', '.cache/', 'fixtures/lint-*/', 'packages/spark/proto/'] },
  js.configs.recommended,
  { rules: { 'no-eval': 'error', 'no-new-func': 'error', eqeqeq: 'error' } },
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-unnecessary-condition': [
        'error',
        { allowConstantLoopConditions: true },
      ],
      // A new kind must be handled wherever the others are, so a default does not stand for it.
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: false },
      ],
      // A Fault is no Error on purpose, and never leaves the encoder.
      '@typescript-eslint/only-throw-error': [
        'error',
        { allow: ['Fault', 'BadSyntax', 'BadPath'] },
      ],
    },
  },
  {
    files: [
      // TypeScript's SyntaxKind has hundreds of members.
      'eslint-plugin/src/**',
      // Every encoder's bundle has these, and a label for each leaf would grow it. Their defaults
      // pass the rest on to code that takes only today's kinds, so tsc reports a new one.
      'packages/encoder/src/{shape-schema,stored-shape,json-schema/json-schema,leaves/casts}.ts',
      'packages/schema/src/{format-ddl,spark-json}.ts',
      // These defaults give a kind the same name on the other side, which tsc checks.
      'packages/spark/src/connect/types.ts',
      // Every bundle has this, and `typeof` gains no members.
      'packages/errors/src/describe.ts',
    ],
    rules: {
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  LAYERS.flat().map(layerRules),
  {
    files: ['packages/{dataset,stream,duckdb,spark,engines}/src/**'],
    ignores: ['packages/dataset/src/sources/connectors.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^#postgres$', message: 'Go through a SqlConnector.' }] },
      ],
    },
  },
  {
    files: ['packages/formats/src/**'],
    ignores: ['packages/formats/src/hyparquet.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^hyparquet', message: 'Import it through hyparquet.ts.' }] },
      ],
    },
  },
  {
    // Only the core and the kits choose the default row format.
    files: ['packages/encoder/src/**'],
    ignores: ['packages/encoder/src/{core,kits}.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/unsafe-row/', message: 'Use the RowFormat that is passed in.' }] },
      ],
    },
  },
  {
    // A generated file spells an enum's member by its value, since the enum may not be exported.
    files: ['**/*.encoders.ts'],
    rules: { '@typescript-eslint/no-unsafe-enum-assignment': 'off' },
  },
  {
    // The types of these queries' rows are what the example shows the compiler working out.
    files: ['examples/tpch/queries.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  {
    // What a release generated is never edited.
    files: ['fixtures/releases/**/*.encoders.ts'],
    rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' },
  },
  {
    files: ['eslint-plugin/src/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(#(?!codegen$)|rowsmith|ts-morph)|/packages/',
              message: 'The plugin stands alone.',
            },
            {
              regex: '^#codegen$',
              allowTypeImports: true,
              message: 'Load it on demand, through encoders/generator.ts.',
            },
          ],
        },
      ],
    },
  },
  { ...rowsmith.configs.recommended, ignores: ['test/**'] },
  {
    // Tests hand the product values that its types forbid.
    files: ['test/**/*.ts'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
);
