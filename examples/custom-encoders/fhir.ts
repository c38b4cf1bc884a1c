import type * as fhir from 'fhir/r4.js';

/**
 * @encoder
 * @json Element, Extension, Resource, Reference.identifier
 */
export type Patient = fhir.Patient;

/**
 * @encoder
 * @json Element, Extension, Resource, Reference.identifier
 */
export type Observation = fhir.Observation;

/**
 * @encoder
 * @json Element, Extension, Resource, Reference.identifier
 */
export type Bundle = fhir.Bundle;
