/** Keeps what is made for each key. */
export class Memo<Key, Value> extends Map<Key, Value> {
  of(key: Key, make: () => Value): Value {
    if (!this.has(key)) this.set(key, make());
    return this.get(key)!;
  }
}
