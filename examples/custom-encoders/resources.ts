import type { Bundle, Observation, Organization, Patient } from 'fhir/r4.js';

// Made-up records, with extensions, a contained resource and choice fields.

const clinic: Organization = { resourceType: 'Organization', id: 'clinic', name: 'Test Clinic' };

export const patient: Patient = {
  resourceType: 'Patient',
  id: 'p1',
  contained: [clinic],
  extension: [
    {
      url: 'https://example.org/fhir/language',
      extension: [{ url: 'code', valueCoding: { system: 'urn:ietf:bcp:47', code: 'nb' } }],
    },
  ],
  identifier: [
    { value: '007', assigner: { identifier: { value: 'A', assigner: { display: 'Registry' } } } },
  ],
  name: [{ use: 'official', family: 'Patient', given: ['Test'] }],
  birthDate: '1974-12-25',
  _birthDate: {
    extension: [{ url: 'https://example.org/fhir/time', valueDateTime: '1974-12-25T14:35:00Z' }],
  },
  deceasedBoolean: false,
  multipleBirthInteger: 2,
  managingOrganization: { reference: '#clinic' },
};

export const observation: Observation = {
  resourceType: 'Observation',
  status: 'final',
  code: { text: 'Blood pressure' },
  subject: { reference: 'Patient/p1' },
  effectivePeriod: { start: '2024-02-29T08:00:00+01:00' },
  component: [
    { code: { text: 'Systolic' }, valueQuantity: { value: 107.5, unit: 'mmHg' } },
    { code: { text: 'Posture' }, valueString: 'sitting' },
  ],
};

export const bundle: Bundle = {
  resourceType: 'Bundle',
  type: 'collection',
  entry: [{ fullUrl: 'urn:example:p1', resource: patient }, { resource: observation }],
};
