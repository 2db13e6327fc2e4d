import { Vector3 } from "three";
import { Rigid, turnAbout, Y } from "./math";

/** A spot on the floor and a heading: metres, and radians about +Y. */
export interface Place {
  x: number;
  z: number;
  yaw: number;
}

export function rigidAt({ x, z, yaw }: Place): Rigid {
  return new Rigid(new Vector3(x, 0, z), turnAbout(Y, yaw));
}
