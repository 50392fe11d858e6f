/** Grouping items by a key. Groups, and the items in each, keep the order in which they were met. */

/** Adds an item to the list under a key, and starts that list if there is none. */
export function addToGroup<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

export function groupBy<Item, Key extends string | number | null | undefined>(
  items: Item[],
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) addToGroup(groups, keyOf(item), item);
  return groups;
}

/** For items with any number of keys: each goes into the group of every key that it has. */
export function groupByEach<Item, Key>(items: Item[], keysOf: (item: Item) => Key[]): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) addToGroup(groups, key, item);
  }
  return groups;
}
