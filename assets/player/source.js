// One run on the server: its overview, its chunks and its reasons.

import { sceneAt } from "./scene.js";

const CHUNKS_KEPT = 16;

/** The index of the last of the sorted `numbers` that is at most `limit`, or -1. */
export function lastAtMost(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export class Source {
  #chunks = new Map();
  #loading = new Map();

  /** `signal` ends all asking once the player shows other runs. */
  constructor({ label, query }, signal) {
    Object.assign(this, { label, query, signal });
  }

  /** Asks until the run is computed. The server holds each request for a moment. */
  async ask(route, values = {}, onProgress = null) {
    const address = `/_twin/player/${route}?${new URLSearchParams({ run: this.query, ...values })}`;
    for (;;) {
      const response = await fetch(address, { signal: this.signal });
      if (!response.ok) throw new Error(`The server answered with status ${response.status}.`);
      const answer = await response.json();
      if (answer.error) throw new Error(answer.error);
      if (answer.pending === undefined) return answer;
      onProgress?.(answer.pending);
    }
  }

  async open(onProgress) {
    this.overview = await this.ask("overview", {}, onProgress);
  }

  /** Null while the position's chunk is not here. */
  scene(position) {
    const chunk = this.#chunks.get(Math.floor(position / this.overview.chunk));
    return chunk ? sceneAt(this.overview, chunk, position) : null;
  }

  async load(position) {
    const number = Math.floor(Math.min(position, this.overview.end) / this.overview.chunk);
    if (!this.#chunks.has(number) && !this.#loading.has(number)) {
      this.#loading.set(number, this.ask("chunk", { number }).finally(() => this.#loading.delete(number)));
    }
    const chunk = this.#chunks.get(number) ?? (await this.#loading.get(number));
    this.#chunks.delete(number);
    this.#chunks.set(number, chunk);
    if (this.#chunks.size > CHUNKS_KEPT) this.#chunks.delete(this.#chunks.keys().next().value);
  }
}
