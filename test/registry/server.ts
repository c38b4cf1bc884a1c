// The suite's global setup. The docs' examples block their test's process, so this one has the stand-in.
import { startRegistry } from '../support/registry.js';

export default async function setup(project) {
  const { url, close } = await startRegistry();
  project.provide('registryUrl', url);
  return close;
}
