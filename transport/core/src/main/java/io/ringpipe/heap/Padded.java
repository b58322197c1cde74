package io.ringpipe.heap;

/**
 * Puts 128 bytes before a subclass's fields, so that no two instances' fields share a cache line.
 */
abstract class Padded {
  int headerGap; // HotSpot would move a subclass's field into the gap after the object header.
  long p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14;
}
