import { Option } from 'rowsmith/option';
import type { Parameters } from './parameters.js';

export function read(parameters: Parameters, name: string): Option<string> {
  return Option.lookup(parameters, name);
}

export function serialize(value: Option<string>): string {
  return value.match({ some: (text) => `${text.length}:${text}`, none: () => '-' });
}
