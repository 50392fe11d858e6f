// The package ships no types; this is the part that is used.
declare module 'ml-regression' {
  export class MultivariateLinearRegression {
    constructor(x: number[][], y: number[][], options: { intercept: boolean; statistics: boolean });
    /** A row for each input, a column for each output. */
    weights: number[][];
  }
}
