/** The part of anywidget's model that this package uses. An exported page imitates it. */

export interface Model {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
  save_changes(): void;
  on(event: string, callback: (message?: unknown, buffers?: unknown) => void): void;
  off(event: string, callback: (message?: unknown, buffers?: unknown) => void): void;
  /** Absent in an exported page. */
  send?(message: unknown, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
}
