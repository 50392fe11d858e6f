/** A number that a user can change. */
export interface Setting {
  default: number;
  min: number;
  max: number;
  meaning: string;
}

export function setting(fallback: number, min: number, max: number, meaning: string): Setting {
  return { default: fallback, min, max, meaning };
}
