export { standing } from "../ik/solver";
