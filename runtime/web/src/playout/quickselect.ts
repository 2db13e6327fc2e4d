// Hoare, "Algorithm 65: Find" (1961). Sorting for every pose would cost a full room a millisecond a frame.

/** The value that would be at `rank` if the first `count` were sorted. It reorders them. */
export function quickselect(values: Float64Array, count: number, rank: number): number {
  let first = 0;
  let last = count - 1;
  while (first < last) {
    const pivot = values[rank];
    let low = first;
    let high = last;
    while (low <= high) {
      while (values[low] < pivot) low++;
      while (values[high] > pivot) high--;
      if (low > high) break;
      const swapped = values[low];
      values[low++] = values[high];
      values[high--] = swapped;
    }
    if (high < rank) first = low;
    if (rank < low) last = high;
  }
  return values[rank];
}
