// A stand-in for WebGL, in a tracker's worker. With inference on the processor, MediaPipe uses WebGL only to cut a
// turned rectangle out of the picture and read it back. On a real context that read waits behind the room's frames, so
// a slow GPU would cap the tracker at a few pictures a second. This answers the read on the processor instead.
// It knows only the calls that the pinned packages make: any other throws, and the tracker fails.

const VERSION = 0x1f02;
const MAX_VERTEX_ATTRIBS = 0x8869;
const MAX_TEXTURE_SIZE = 0x0d33;
const MAX_RENDERBUFFER_SIZE = 0x84e8;
const MAX_VIEWPORT_DIMS = 0x0d3a;
const ACTIVE_UNIFORMS = 0x8b86;
const LARGEST_SIDE = 8192;
const PARAMETERS: Record<number, unknown> = {
  [VERSION]: "WebGL 1.0",
  [MAX_VERTEX_ATTRIBS]: 16,
  [MAX_TEXTURE_SIZE]: LARGEST_SIDE,
  [MAX_RENDERBUFFER_SIZE]: LARGEST_SIDE,
  [MAX_VIEWPORT_DIMS]: Int32Array.of(LARGEST_SIDE, LARGEST_SIDE),
};

const CREATING = `createBuffer createFramebuffer createProgram createShader createTexture createVertexArray
  getContextAttributes`;
const IGNORED = `activeTexture attachShader bindAttribLocation bindBuffer bindFramebuffer bindTexture bindVertexArray
  bufferData compileShader deleteBuffer deleteFramebuffer deleteProgram deleteShader deleteTexture deleteVertexArray
  disable disableVertexAttribArray drawArrays enableVertexAttribArray finish flush framebufferTexture2D getExtension
  linkProgram pixelStorei texImage2D texParameteri uniform1i uniform4fv useProgram vertexAttribPointer viewport`;

/** Gives a patch's pixels. `imageFromPatch` is between unit squares. */
export type CutPatch = (imageFromPatch: DOMMatrix, width: number, height: number) => ImageData;

export class SoftwareGl {
  /** MediaPipe sets its size, to no effect. */
  readonly canvas = { getContext: (): SoftwareGl => this };
  private readonly uniformNames: string[] = [];
  private readonly floats: Record<string, number> = {};
  private imageFromPatch = new DOMMatrix();

  constructor(private readonly cut: CutPatch) {
    for (const name of CREATING.split(/\s+/)) Object.assign(this, { [name]: () => ({}) });
    for (const name of IGNORED.split(/\s+/)) Object.assign(this, { [name]: () => null });
  }

  /** From now on, this is what any new `OffscreenCanvas` of this worker gives. */
  install(): void {
    const { canvas } = this;
    Object.assign(globalThis, {
      WebGLRenderingContext: SoftwareGl,
      OffscreenCanvas: function (): object {
        return canvas;
      },
    });
  }

  getError(): number {
    return 0;
  }

  getSupportedExtensions(): string[] {
    return ["OES_texture_float", "OES_texture_float_linear", "WEBGL_color_buffer_float"];
  }

  getParameter(name: number): unknown {
    return PARAMETERS[name] ?? null;
  }

  /** Every program is said to have the uniforms of all. */
  shaderSource(_shader: object, source: string): void {
    for (const [, name] of source.matchAll(/uniform [\w ]+ (\w+);/g)) {
      if (!this.uniformNames.includes(name)) this.uniformNames.push(name);
    }
  }

  getProgramParameter(_program: object, name: number): number {
    return name === ACTIVE_UNIFORMS ? this.uniformNames.length : 1;
  }

  getActiveUniform(_program: object, index: number): { name: string; size: number } {
    return { name: this.uniformNames[index], size: 1 };
  }

  getUniformLocation(_program: object, name: string): { name: string } {
    return { name };
  }

  uniform1f({ name }: { name: string }, value: number): void {
    this.floats[name] = value;
  }

  uniformMatrix4fv(_location: object, _isTransposed: boolean, m: Float32Array): void {
    this.imageFromPatch = new DOMMatrix([m[0], m[1], m[4], m[5], m[12], m[13]]);
  }

  /** What the shader of MediaPipe's `ImageToTensorCalculator` would have drawn. */
  readPixels(
    _x: number,
    _y: number,
    width: number,
    height: number,
    _format: number,
    _type: number,
    out: Float32Array,
  ): void {
    const { data } = this.cut(this.imageFromPatch, width, height);
    const { alpha, beta } = this.floats;
    const gain = alpha / 255;
    for (let at = 0; at < data.length; at++) out[at] = gain * data[at] + beta;
  }
}
