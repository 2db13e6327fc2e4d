// What a session is given, and what it asks of its driver.
import type { Place } from "../body/place";
import type { Seconds } from "../clock";
import type { Problem } from "../problem";
import type { Bytes } from "../protocol/bytes";
import type { Control } from "../protocol/control";
import type { WireRecord } from "../protocol/record";
import type { Member } from "./members";
import type { Notice } from "./notice";

/** Names a connection, or a request for the room's details. None is used twice. */
export type ConnectionId = number;

/** "auto" is QUIC, or else a WebSocket. */
export type TransportChoice = "auto" | "quic" | "websocket";

export interface JoinOptions {
  name: string;
  sends: boolean;
  transport: TransportChoice;
  /** An invitation must have been exchanged for it already. */
  token?: string;
}

export interface RoomNode {
  /** `HOST:PORT`, or null for the address that served the details. */
  udp: string | null;
  certificate_hashes: string[];
  /** Present where it speaks HTTPS itself. */
  fingerprint?: string;
}

/** Where an HTTP request goes: to the address in the room's link, which may be a load balancer's, or to one node. */
export type Via = "link" | RoomNode;

export function isSameVia(a: Via, b: Via): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export type Action =
  /** Answer with `handleDetails` or `handleFailure`. */
  | { type: "fetchDetails"; id: ConnectionId; via: Via }
  /** Answer this and the next with `handleOpened` or `handleFailure`. */
  | { type: "openQuic"; id: ConnectionId; node: RoomNode }
  | { type: "openWebSocket"; id: ConnectionId; via: Via }
  | { type: "send"; id: ConnectionId; control: Control }
  /** Close the connection, or give the request up. */
  | { type: "close"; id: ConnectionId };

export interface Transmit {
  id: ConnectionId;
  datagram: Bytes;
}

export interface Welcome {
  id: ConnectionId;
  /** How many welcomes came before it. The server must be told what is worn after each. */
  generation: number;
  /** As the server has it, which may not be as it was asked for. */
  name: string;
  /** Someone who only watches has none. */
  place: Place | undefined;
}

export type SessionEvent =
  /** On entering, on each return, and on moving from a WebSocket to QUIC. */
  | { type: "welcomed"; welcome: Welcome }
  /** The session is trying to get back, and this is what last went wrong. */
  | { type: "absent"; problem: Problem }
  | { type: "notice"; notice: Notice }
  /** The others now see us called this, and not what the welcome said. */
  | { type: "renamed"; name: string }
  /** `httpRoutes` has a new answer. */
  | { type: "routesChanged" }
  /** The records before the damage have been delivered. */
  | { type: "damagedDatagram" }
  /** Nothing more will happen. */
  | { type: "ended"; problem: Problem };

export interface Delivery {
  member: Member;
  record: WireRecord;
  arrived: Seconds;
}
