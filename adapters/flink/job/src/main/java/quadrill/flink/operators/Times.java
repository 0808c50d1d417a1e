package quadrill.flink.operators;

/**
 * A worker's watermark W says that all before W has come, and Flink's w that all up to w has. Flink
 * counts whole milliseconds, so a fraction is rounded in the direction that promises less.
 */
final class Times {
  private Times() {}

  static long toFlink(double watermark) {
    long whole = (long) Math.floor(watermark);
    return whole == Long.MIN_VALUE || whole == Long.MAX_VALUE ? whole : whole - 1;
  }

  static double fromFlink(long watermark) {
    return watermark == Long.MAX_VALUE ? Double.POSITIVE_INFINITY : watermark + 1;
  }

  /** The first of Flink's watermarks at which a parcel is due. */
  static long timerFor(double due) {
    return (long) Math.floor(due);
  }
}
