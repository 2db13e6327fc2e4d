import { LONGEST_NAME } from "../generated/constants/wire";

/** Why the server would refuse a person's name, if it would. */
export function flawOfName(name: string): string | undefined {
  if (name.trim() === "") return "Type the name that the others should see.";
  if (Array.from(name).length > LONGEST_NAME) return `Shorten your name to ${LONGEST_NAME} characters.`;
  if (/[\p{Cc}\u2028-\u202e\u2066-\u2069]/u.test(name)) return "Your name has an invisible character. Type it afresh.";
  return undefined;
}
