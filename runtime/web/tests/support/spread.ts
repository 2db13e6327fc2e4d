import { quantile } from "../../src/body/math";

export function spread(values: number[], unit: string): string {
  const [median, high] = [0.5, 0.95].map((share) => quantile(values, share)?.toFixed(1));
  return `median ${median} ${unit}, 95th percentile ${high} ${unit}, of ${values.length}`;
}
