export { bindAvro, type AvroBinding } from './bind.js';
export * from './entry.js';
