import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as encoders from '../../examples/custom-encoders/fhir.encoders.js';
import { bundle, observation, patient } from '../../examples/custom-encoders/resources.js';
import { Project } from '../support/project.js';
import { jsonLines } from '../support/remedies.js';
import { expectRoundTrips } from '../support/round-trip.js';

function leavesOf(type) {
  if (type.kind === 'array') return leavesOf(type.elementType);
  return type.kind === 'struct'
    ? type.fields.reduce((sum, field) => sum + leavesOf(field.type), 0)
    : 1;
}

test.each([
  ['Patient', patient],
  ['Observation', observation],
  ['Bundle', bundle],
])('a %s comes back whole', (name, resource) => {
  expectRoundTrips(encoders[`${name}Encoder`], resource);
});

test('a Patient has 386 leaf columns', () => {
  expect(leavesOf(encoders.PatientEncoder.schema)).toBe(386);
});

test('a type that all three use is emitted once', () => {
  const text = readFileSync('examples/custom-encoders/fhir.encoders.ts', 'utf8');
  expect(text.match(/^const coding\d*Shape/gm)).toHaveLength(1);
  expect(text.match(/^const extension\d*Json/gm)).toHaveLength(1);
});

test('without @json, the error gives a line that works', () => {
  const source = (line) => `import type * as fhir from 'fhir/r4.js';
    /** @encoder ${line} */
    export type Patient = fhir.Patient;`;
  const project = new Project({ 'model.ts': source('') });
  const lines = jsonLines(project.problems());
  expect(lines).toStrictEqual(['@json Element, Extension, Reference.identifier']);
  project.write({ 'model.ts': source(lines[0]) });
  project.generate();
  expect(project.compile()).toBe('');
});
