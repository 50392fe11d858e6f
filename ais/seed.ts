/** Training is seeded, so that the same data gives the same model. */
export const DEFAULT_SEED = 1;
