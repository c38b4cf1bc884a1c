export { hasPattern, mayMatch, splitGlob } from './glob.js';
export { ancestorOf, parseLocation, segmentsOf, type Location } from './location.js';
export { inFileOrder, sortKeyOf } from './order.js';
