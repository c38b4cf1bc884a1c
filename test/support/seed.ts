/** The seed of every random test. Set `SEED` to try other cases. */
export const SEED = Number(process.env.SEED || 20_240_229);

if (!Number.isSafeInteger(SEED)) throw new Error(`SEED is ${process.env.SEED}, not a whole number`);
