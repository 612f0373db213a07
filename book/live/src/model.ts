// What chpbook.live exports, and the arithmetic that turns it into numbers.

/** A place in `Model.formulas`. */
export type Ref = number;
type Source = "slider" | "column" | "dual";
/** A constant, an input by its index, or an operation on earlier formulas. */
type Formula = number | [Source | keyof typeof OPERATIONS, ...number[]];

export interface Model {
  formulas: Formula[];
  maximise: boolean;
  offset: Ref;
  columns: [lower: Ref | null, upper: Ref | null, cost: Ref, integer: 0 | 1][];
  rows: [lower: Ref | null, upper: Ref | null, columns: number[], factors: Ref[]][];
  seconds: number;
}

export interface Slider {
  name: string;
  label: string;
  unit: string;
  low: number;
  high: number;
  step: number;
  value: number;
}

export interface Series {
  label: string;
  colour: string | null;
  look: "bars" | "steps" | "line" | "dots" | "area";
  x: Ref[];
  y: Ref[];
}

export interface Panel {
  x_label: string;
  y_label: string;
  series: Series[];
}

export interface Figure {
  model: Model;
  sliders: Slider[];
  panels: Panel[];
  readouts: { label: string; unit: string; digits: number; value: Ref }[];
}

export type Answer =
  | { status: "optimal"; objective: number; values: number[] }
  | { status: "infeasible" | "unbounded" | "undefined" | "timeout" | "failed" };

const OPERATIONS = {
  sum: (x: number[]) => x.reduce((a, b) => a + b, 0),
  product: ([a, b]: number[]) => a * b,
  divide: ([a, b]: number[]) => a / b,
  power: ([a, b]: number[]) => a ** b,
  negate: ([a]: number[]) => -a,
  max: (x: number[]) => Math.max(...x),
  min: (x: number[]) => Math.min(...x),
  abs: ([a]: number[]) => Math.abs(a),
  exp: ([a]: number[]) => Math.exp(a),
  log: ([a]: number[]) => Math.log(a),
  sqrt: ([a]: number[]) => Math.sqrt(a),
};

/** Return the value of every formula. One that needs an input not yet known is NaN. */
export function evaluate(model: Model, inputs: Partial<Record<Source, ArrayLike<number>>>) {
  const values: number[] = [];
  for (const formula of model.formulas) {
    if (typeof formula === "number") {
      values.push(formula);
      continue;
    }
    const [kind, ...places] = formula;
    if (kind === "slider" || kind === "column" || kind === "dual") {
      values.push(inputs[kind]?.[places[0]] ?? Number.NaN);
    } else {
      values.push(OPERATIONS[kind](places.map((place) => values[place])));
    }
  }
  return values;
}
