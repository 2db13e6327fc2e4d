import { MAX_SPEAKERS } from "../generated/constants/voice";

/** What is kept for each speaker. When it is full, whoever was heard longest ago makes room. */
export class SpeakerTable<Key, Value> {
  /** In the order in which they were last heard. */
  readonly entries = new Map<Key, Value>();

  constructor(
    private readonly create: (speaker: Key) => Value,
    private readonly onEvicted?: (value: Value, speaker: Key) => void,
  ) {}

  /** Marks them as just heard. */
  touch(speaker: Key): Value {
    const value = this.entries.get(speaker) ?? this.create(speaker);
    this.entries.delete(speaker);
    if (this.entries.size === MAX_SPEAKERS) {
      const [[stalest, evicted]] = this.entries;
      this.entries.delete(stalest);
      this.onEvicted?.(evicted, stalest);
    }
    this.entries.set(speaker, value);
    return value;
  }
}
