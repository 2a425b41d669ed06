/**
 * Request and reply over the widget's comm. `reply` in `som_widget/ui/wire.py` is the other end.
 */

import type { Model } from "./model.ts";
import { type Packed, unpack } from "./wire.ts";

interface Reply {
  id: string;
  answer?: Packed;
  error?: string;
}

/** Returns a function that sends a question to the kernel and resolves with its answer. */
export function questionChannel(model: Model, signal: AbortSignal) {
  const waiting = new Map<string, (reply: Reply, buffers: DataView[]) => void>();
  const receive = (reply: unknown, buffers: unknown) =>
    waiting.get((reply as Reply).id)?.(reply as Reply, buffers as DataView[]);
  model.on("msg:custom", receive);
  signal.addEventListener("abort", () => model.off("msg:custom", receive));
  return (question: string, details: object, buffers: ArrayBuffer[] = []) =>
    new Promise<unknown>((resolve, reject) => {
      const id = Math.random().toString(36);
      waiting.set(id, ({ answer, error }, received) => {
        waiting.delete(id);
        if (answer) resolve(unpack({ ...answer, _bytes: received[0] }));
        else reject(new Error(error));
      });
      model.send?.({ ...details, type: "ask", question, id }, undefined, buffers);
    });
}

/** Wraps `ask` so that one request is in flight at a time, and only the newest answer is shown. */
export function latestOnly<Answer>(
  ask: () => Promise<Answer>,
  show: (answer: Answer | Error) => void,
): () => Promise<void> {
  let [running, wanted]: [Promise<void> | null, boolean] = [null, false];
  const run = async () => {
    await null; // changes that arrive together ask once
    let answer: Answer | Error;
    do {
      wanted = false;
      answer = await ask().catch((error: Error) => error);
    } while (wanted);
    running = null;
    show(answer);
  };
  return () => {
    wanted = true;
    running ??= run();
    return running;
  };
}
