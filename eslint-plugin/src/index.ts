import { createRequire } from 'node:module';
import type { ESLint, Linter, Rule } from 'eslint';
import type { Options } from './rules/entry-rule.js';
import { noInteropLookup } from './rules/no-interop-lookup.js';
import { noSomeNull } from './rules/no-some-null.js';
import { validEncoder } from './rules/valid-encoder.js';

interface Plugin extends ESLint.Plugin {
  readonly rules: Record<'no-some-null' | 'no-interop-lookup' | 'valid-encoder', Rule.RuleModule>;
  readonly configs: { readonly recommended: Linter.Config; readonly strict: Linter.Config };
}

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

function config(name: string, someNull: Options): Linter.Config {
  return {
    name: `rowsmith/${name}`,
    files: ['**/*.ts', '**/*.tsx', '**/*.mts', '**/*.cts'],
    rules: {
      'rowsmith/no-some-null': ['error', someNull],
      'rowsmith/no-interop-lookup': 'error',
      'rowsmith/valid-encoder': 'error',
    },
  };
}

const plugin: Plugin = {
  meta: { name: 'rowsmith', version },
  rules: {
    'no-some-null': noSomeNull,
    'no-interop-lookup': noInteropLookup,
    'valid-encoder': validEncoder,
  },
  configs: {
    recommended: config('recommended', { untyped: 'boundary' }),
    strict: config('strict', { untyped: 'all', assertions: true }),
  },
};

// ESLint refuses two different objects under one plugin name, so each config holds this very one.
for (const each of Object.values(plugin.configs)) each.plugins = { rowsmith: plugin };

export default plugin;
