import { isDeepStrictEqual } from 'node:util';
import { formatSchema } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { BundleEncoder, PatientEncoder } from './fhir.encoders.js';
import { FooEncoder } from './legacy.encoders.js';
import { bundle } from './resources.js';

console.log(FooEncoder.bind('a INT, b STRING').fromRow([1, 'x']));

const shown = ['birthDate', '_birthDate', 'contained', 'managingOrganization'];
const fields = PatientEncoder.schema.fields.filter(({ name }) => shown.includes(name));
console.log(`\nPart of a FHIR Patient:\n${formatSchema({ kind: 'struct', fields }, 'tree')}`);

const [copy] = fromArrow(toArrow([bundle], BundleEncoder), BundleEncoder);
console.log(`The bundle came back whole through Arrow: ${String(isDeepStrictEqual(copy, bundle))}`);
