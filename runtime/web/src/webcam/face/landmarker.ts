// MediaPipe Face Mesh, in a worker: from a square of a picture to the face in it.
import type { FaceMesh, NormalizedLandmarkList, Options } from "@mediapipe/face_mesh";
import { Vector3 } from "three";
import { SoftwareGl } from "../software-gl";
import { keepResults, type Listener, loadPackage, locateFile, SQUARE_IMAGE } from "../solution";
import { type Picture, sizeOf, type Square, Viewfinder } from "../viewfinder";
import { EYES, middleOf, newPoints, type Sighting } from "./landmarks";
import { expose, eyeContrast } from "./patch";

/** What the package's own types leave out, under the names that this version's minifier gave. */
type Inner = { g: { J: SoftwareGl; g: { listeners: Listener[] } } };

/** Refined landmarks have irises, and lids and lips that close. */
const OPTIONS: Options & { useCpuInference: boolean } = {
  refineLandmarks: true,
  maxNumFaces: 1,
  useCpuInference: true,
};
/** In lengths of the picture's longer side. No browser tells it; this is a usual webcam's 60 degrees across. */
const FOCAL_LENGTH = 0.87;

const LIDS = EYES.map(({ upperLid, lowerLid }) => [...upperLid, ...lowerLid]);
const middle = new Vector3();

export class Landmarker {
  private readonly viewfinder = new Viewfinder();
  private readonly sighting: Sighting = { points: newPoints(), focalLength: 1, eyeContrasts: [0, 0] };
  private readonly tracker: FaceMesh;
  private found: NormalizedLandmarkList | undefined;
  /** The last that the model asked for, which is the face's if it found one. */
  private patch: ImageData | undefined;

  constructor() {
    const gl = new SoftwareGl((...wanted) => {
      this.patch = this.viewfinder.cut(...wanted);
      expose(this.patch);
      return this.patch;
    });
    this.tracker = new (loadPackage<{ FaceMesh: typeof FaceMesh }>("face_mesh.js", gl).FaceMesh)({ locateFile });
    const { g: solution } = this.tracker as unknown as Inner;
    keepResults(solution.g.listeners[0], ["multiFaceLandmarks"]);
    // In a worker the package does not keep the context that it uploads pictures with.
    solution.J = gl;
    this.tracker.setOptions(OPTIONS);
    this.tracker.onResults(({ multiFaceLandmarks }) => void (this.found = multiFaceLandmarks[0]));
  }

  load(): Promise<void> {
    return this.tracker.initialize();
  }

  /** A face that was found is followed, even out of `square`, for as long as that stays the same. */
  async find(picture: Picture, square: Square): Promise<Sighting | undefined> {
    this.found = undefined;
    await this.viewfinder.load(picture);
    this.viewfinder.square = square;
    await this.tracker.send(SQUARE_IMAGE);
    return this.found && this.patch && this.describe(this.found, this.patch, picture);
  }

  private describe(landmarks: NormalizedLandmarkList, patch: ImageData, picture: Picture): Sighting {
    const { width, height } = sizeOf(picture);
    const { square, patchFromPicture } = this.viewfinder;
    const { points, eyeContrasts } = this.sighting;
    landmarks.forEach(({ x, y, z }, mark) => {
      points[mark].set(x - 0.5, 0.5 - y, -z).multiplyScalar(square.side);
      points[mark].x += square.x - width / 2;
      points[mark].y += height / 2 - square.y;
    });
    const inPatch = ({ x, y }: Vector3): DOMPoint =>
      patchFromPicture.transformPoint({ x: width / 2 + x, y: height / 2 - y });
    EYES.forEach(({ inner, outer }, side) => {
      middleOf(points, LIDS[side], middle);
      eyeContrasts[side] = eyeContrast(patch, inPatch(points[inner]), inPatch(middle), inPatch(points[outer]));
    });
    this.sighting.focalLength = FOCAL_LENGTH * Math.max(width, height);
    return this.sighting;
  }
}
