/**
 * Gives each post its `time`. A device's times strictly increase: of two posts with equal times the last to arrive
 * wins, and that could be a retry of the older one.
 */
export class Timestamps {
  readonly #lastByDevice = new Map<string, number>();
  #now = 0;
  #latest = 0;

  /** @param clockReading The clock's time. If it goes back, as when a clock is corrected, the results do not. */
  next(userId: string | number, deviceId: string | number, clockReading: number): string {
    this.#now = Math.max(this.#now, clockReading);
    if (this.#now > this.#latest) this.#lastByDevice.clear();
    const device = `${userId}\n${deviceId}`;
    const time = Math.max(this.#now, (this.#lastByDevice.get(device) ?? 0) + 1);
    this.#lastByDevice.set(device, time);
    this.#latest = Math.max(this.#latest, time);
    return new Date(time).toISOString();
  }
}
