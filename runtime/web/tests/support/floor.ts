/** A glTF file of a bare floor. Software takes much longer to draw the built-in surroundings. */
export function bareFloor(): string {
  const low = -6;
  const high = 6;
  const corners = [
    [low, low],
    [low, high],
    [high, high],
    [low, low],
    [high, high],
    [high, low],
  ];
  const bytes = Buffer.from(Float32Array.from(corners.flatMap(([x, z]) => [x, 0, z])).buffer);
  return JSON.stringify({
    asset: { version: "2.0" },
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 6, type: "VEC3", min: [low, 0, low], max: [high, 0, high] },
    ],
    bufferViews: [{ buffer: 0, byteLength: bytes.length }],
    buffers: [{ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString("base64")}` }],
  });
}
