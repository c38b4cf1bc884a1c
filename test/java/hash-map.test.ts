import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Option, none, some } from 'rowsmith/option';
import * as after from '../../examples/java-map/after.js';
import * as before from '../../examples/java-map/before.js';

const SOURCE = fileURLToPath(new URL('../../examples/java-map/QueryString.java', import.meta.url));
const classes = mkdtempSync(join(tmpdir(), 'rowsmith-java-'));
let java;
let parameters;

beforeAll(() => {
  const { status, stderr, error } = spawnSync('javac', ['-d', classes, SOURCE], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`These tests need a JDK, and javac failed: ${error ?? stderr}`);
  java = createRequire(new URL('bridge/', import.meta.url))('java-bridge');
  java.appendClasspath(`${classes}/`);
  parameters = java.importClass('QueryString').parseSync('bar=&baz=1');
});

afterAll(() => rmSync(classes, { recursive: true }));

test('the map is a real HashMap that holds a null', () => {
  expect(java.isInstanceOf(parameters, 'java.util.HashMap')).toBe(true);
  expect(parameters.containsKeySync('bar')).toBe(true);
  expect(parameters.getSync('bar')).toBeNull();
});

test('testing for the key makes a Some(null), which crashes the serializer', () => {
  const bar = before.read(parameters, 'bar');
  expect(bar).toEqual({ _tag: 'Some', value: null });
  expect(() => before.serialize(bar)).toThrow(TypeError);
});

test('Option.lookup gives none for the null, as for a missing key', () => {
  const read = ['bar', 'baz', 'qux'].map((name) => after.read(parameters, name));
  expect(read).toEqual([none, some('1'), none]);
  expect(read.map(after.serialize)).toEqual(['-', '1:1', '-']);
});

test('a check applies to what Java gives', () => {
  const isNumber = (value) => typeof value === 'number';
  expect(() => Option.lookup(parameters, 'baz', isNumber)).toThrow('baz: isNumber refused "1"');
});

test('Option.fromOptional reads a java.util.Optional', () => {
  const Optional = java.importClass('java.util.Optional');
  expect(Option.fromOptional(Optional.ofSync('x'))).toEqual(some('x'));
  expect(Option.fromOptional(Optional.emptySync())).toBe(none);
});
