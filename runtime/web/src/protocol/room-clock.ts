// Cristian, "Probabilistic Clock Synchronization" (1989): trust the quickest recent round trip.

import { ROUND_TRIPS_KEPT } from "../generated/constants/wire";

/** All times are in seconds. */
export class RoomClock {
  /** The room's clock less ours. */
  offset = 0;
  /** The quickest recent one. */
  roundTrip = 0;
  private readonly trips: { roundTrip: number; offset: number }[] = [];

  handleRoundTrip(sent: number, roomTime: number, received: number): void {
    if (this.trips.length === ROUND_TRIPS_KEPT) this.trips.shift();
    this.trips.push({ roundTrip: Math.abs(received - sent), offset: roomTime - (sent + received) / 2 });
    const quickest = this.trips.reduce((best, trip) => (trip.roundTrip < best.roundTrip ? trip : best));
    this.offset = quickest.offset;
    this.roundTrip = quickest.roundTrip;
  }
}
