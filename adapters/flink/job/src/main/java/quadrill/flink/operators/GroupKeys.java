package quadrill.flink.operators;

import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import quadrill.flink.wire.Parcel;

/** For each key group, the least Integer that Flink assigns to it. Saved state depends on these. */
public final class GroupKeys implements KeySelector<Parcel, Integer> {
  private static final long serialVersionUID = 1;

  private final Integer[] keys;

  public GroupKeys(int keyGroups) {
    keys = new Integer[keyGroups];
    for (int key = 0, missing = keyGroups; missing > 0; key++) {
      int group = KeyGroupRangeAssignment.assignToKeyGroup(key, keyGroups);
      if (keys[group] == null) {
        keys[group] = key;
        missing--;
      }
    }
  }

  @Override
  public Integer getKey(Parcel parcel) {
    return keyOf(parcel.keyGroup());
  }

  Integer keyOf(int keyGroup) {
    return keys[keyGroup];
  }

  int groupOf(Integer key) {
    return KeyGroupRangeAssignment.assignToKeyGroup(key, keys.length);
  }
}
