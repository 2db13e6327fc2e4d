/** Something that went wrong, in words for the user: what happened, and what to do about it. */
export class Problem extends Error {
  constructor(
    readonly title: string,
    readonly advice: string,
    /** Whether trying the same thing again may help. */
    readonly temporary = false,
  ) {
    super(`${title}. ${advice}`);
  }

  static of(error: unknown): Problem {
    if (error instanceof Problem) return error;
    const cause = sentence(error instanceof Error ? error.message : String(error));
    return new Problem("Something went wrong", `${cause} Reload the page to try again.`);
  }
}

/** Nothing answered. */
export class Unreachable extends Problem {
  constructor(title = "The server cannot be reached") {
    super(title, "Check your connection, or ask your host whether the server is running.", true);
  }
}

/** Makes a sentence of a line from the server, which writes them as clauses. */
export function sentence(line: string): string {
  const text = line.trim();
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? "" : ".");
}
