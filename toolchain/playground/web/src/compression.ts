// The zlib format, by the browser's own streams.
import type { Bytes } from "./protocol";

async function collect(stream: ReadableStream<Bytes>, mostBytes: number): Promise<Bytes> {
  const reader = stream.getReader();
  const chunks: Bytes[] = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    length += next.value.length;
    if (length > mostBytes) {
      await reader.cancel();
      throw new RangeError(`it has more than ${mostBytes >> 20} MiB`);
    }
    chunks.push(next.value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export function deflate(data: Blob): Promise<Bytes> {
  return collect(data.stream().pipeThrough(new CompressionStream("deflate")), Infinity);
}

export function inflate(data: Blob, mostBytes: number): Promise<Bytes> {
  return collect(data.stream().pipeThrough(new DecompressionStream("deflate")), mostBytes);
}
