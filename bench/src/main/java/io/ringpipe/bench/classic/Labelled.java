package io.ringpipe.bench.classic;

/** A row of a table: an enum constant, whose name is the benchmark's {@code subject} parameter. */
interface Labelled {
  String name();

  String label();
}
