// A worker that answers each message after that many milliseconds. A hidden tab gets no frames and its timers are
// slowed, but a worker's are not, so someone who looks at another tab goes on standing in the room.
addEventListener("message", ({ data }: MessageEvent<number>) => setTimeout(() => postMessage(data, {}), data));
