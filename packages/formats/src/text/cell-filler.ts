import { Fault, asFault, expected } from '#encoder';
import { isAtomTarget, type Target } from '#schema';
import { atomBuilder, type AtomBuilder } from '../builders/atoms.js';
import type { Builder } from '../builders/builder.js';
import { cellParser } from '../json/values.js';
import { atomOf } from './parse.js';
import { NULL_WORD, Spelling, type Locale } from './spelling.js';
import { utf8 } from './window.js';

/** Fills one column from the text of its cells, however they are spelt. */
export interface CellFiller {
  readonly builder: Builder;
  /** Both are absent for a nested type, whose cells hold JSON. */
  readonly atoms: AtomBuilder | undefined;
  readonly spelling: Spelling | undefined;
  /** The slot is null beforehand, and stays so at a fault. `bytes` spares encoding the text again. */
  fill(slot: number, text: string, bytes?: () => Uint8Array): Fault | undefined;
}

/** `known` is the column's spelling, if that outlives the batch. */
export function cellFiller(target: Target, locale: Locale, known?: Spelling): CellFiller {
  if (!isAtomTarget(target)) return nestedFiller(target, locale);
  const spelling = known ?? new Spelling(target, locale);
  const atoms = atomBuilder(target, spelling.isUtc);
  return {
    builder: atoms,
    atoms,
    spelling,
    fill(slot, text) {
      try {
        const plain = spelling.plain(text);
        if (plain === null) return undefined;
        const value = plain instanceof Fault ? plain : atomOf(target, plain);
        if (value instanceof Fault) return value;
        atoms.set(slot, value);
        return undefined;
      } catch (thrown) {
        return asFault(thrown);
      }
    },
  };
}

function nestedFiller(target: Target, locale: Locale): CellFiller {
  const { builder, read } = cellParser(target, locale);
  return {
    builder,
    atoms: undefined,
    spelling: undefined,
    fill(slot, text, bytes) {
      try {
        if (!text.isWellFormed())
          return expected('text without a lone surrogate', text, 'invalid_value');
        if (!NULL_WORD.test(text.trim())) read(slot, bytes?.() ?? utf8(text));
        return undefined;
      } catch (thrown) {
        return asFault(thrown);
      }
    },
  };
}
