export type Seconds = number;

/** The page's own clock, which never runs backward. */
export function clockNow(): Seconds {
  return performance.now() / 1000;
}

export function sleep(duration: Seconds): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, duration * 1000));
}
