import type { ESLint, Linter, Rule } from 'eslint';
import { noInteropLookup } from './rules/no-interop-lookup.js';
import { noSomeNull } from './rules/no-some-null.js';
import { validEncoder } from './rules/valid-encoder.js';

interface Plugin extends ESLint.Plugin {
  readonly rules: Record<'no-some-null' | 'no-interop-lookup' | 'valid-encoder', Rule.RuleModule>;
  readonly configs: { readonly recommended: Linter.Config };
}

const recommended: Linter.Config = {
  name: 'rowsmith/recommended',
  files: ['**/*.ts', '**/*.tsx', '**/*.mts', '**/*.cts'],
  rules: {
    'rowsmith/no-some-null': 'error',
    'rowsmith/no-interop-lookup': 'error',
    'rowsmith/valid-encoder': 'error',
  },
};

const plugin: Plugin = {
  meta: { name: 'rowsmith' },
  rules: {
    'no-some-null': noSomeNull,
    'no-interop-lookup': noInteropLookup,
    'valid-encoder': validEncoder,
  },
  configs: { recommended },
};

// ESLint refuses two different objects under one plugin name, so the config holds this very one.
recommended.plugins = { rowsmith: plugin };

export default plugin;
