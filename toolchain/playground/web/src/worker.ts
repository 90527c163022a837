// The worker's script. It answers one call at a time.
import { Engine } from "./engine";
import type { Call, News, Program } from "./protocol";

let engine: Engine | undefined;

function tell(news: News): void {
  postMessage(news);
}

addEventListener("message", ({ data }: MessageEvent<Program | Call>) => {
  try {
    if ("module" in data) {
      engine = new Engine(data.module, (reached) => tell({ reached }));
      engine.call({ name: "start", inputs: [data.library] });
    } else if (engine) {
      tell({ reply: engine.call(data) });
    }
  } catch (error) {
    tell({ failure: error instanceof Error ? error.message : String(error) });
  }
});
