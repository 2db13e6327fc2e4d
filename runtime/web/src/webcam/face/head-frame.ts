// Where a face is and which way it is turned, and its landmarks with all that taken out.
import { Euler, Matrix4, Quaternion, Vector3 } from "three";
import { EYES, FLANKS, FOREHEAD, middleOf, newPoints, NOSE_BASE, type Sighting } from "./landmarks";

/** Millimetres between the middles of the `FLANKS`, where the eyes' outer corners are an adult's usual 90 apart. */
const FLANKS_APART = 114;
/** Millimetres from between the eyes to the joint that the head turns about. */
const PIVOT: Readonly<Vector3> = new Vector3(0, -60, -80);
/** Radians. By its landmarks, a level head is raised a little. */
export const LEVEL_PITCH = -0.1;
const EYE_CORNERS = EYES.flatMap(({ inner, outer }) => [inner, outer]);

const origin = new Vector3();
const left = new Vector3();
const up = new Vector3();
const forward = new Vector3();
const other = new Vector3();
const basis = new Matrix4();
const rotation = new Quaternion();

export class HeadFrame {
  /** In millimetres from between the eyes, as on a head of usual size: x to its left, y up and z forward. */
  readonly points = newPoints();
  /** Away from the line to the camera, since the model sees the face along that line. */
  readonly turn = new Euler(0, 0, 0, "YXZ");
  /** Of the head's joint, in metres from the camera, which looks along -z. */
  readonly position = new Vector3();
  millimetresAPixel = 1;

  /** Returns false for landmarks that span no face. */
  handleSighting({ points: seen, focalLength }: Sighting): boolean {
    const { points } = this;
    middleOf(seen, EYE_CORNERS, origin);
    for (let mark = 0; mark < points.length; mark++) {
      const point = points[mark].subVectors(seen[mark], origin);
      // What is nearer looks larger.
      const shrink = 1 - point.z / focalLength;
      point.x *= shrink;
      point.y *= shrink;
    }
    middleOf(points, FLANKS[0], left).sub(middleOf(points, FLANKS[1], other));
    middleOf(points, FOREHEAD, up).sub(middleOf(points, NOSE_BASE, other));
    if (!(forward.crossVectors(left, up).length() > 1)) return false;
    const scale = FLANKS_APART / left.length();
    up.crossVectors(forward.normalize(), left.normalize());
    rotation.setFromRotationMatrix(basis.makeBasis(left, up, forward));

    this.millimetresAPixel = scale;
    this.turn.setFromQuaternion(rotation);
    this.position.copy(origin).setZ(-focalLength).multiplyScalar(scale);
    this.position.add(other.copy(PIVOT).applyQuaternion(rotation)).divideScalar(1000);
    rotation.invert();
    for (const point of points) point.applyQuaternion(rotation).multiplyScalar(scale);
    return true;
  }
}
