package io.ringpipe.internal.file;

/** How one kind of shared object chooses its shape and lays out its file. */
public interface Format<L extends Layout> {
  Kind kind();

  /** Fills in the defaults for a new file. */
  Shape shapeFor(Settings settings);

  /**
   * Lays a file out.
   *
   * @throws IllegalArgumentException if no file can have this shape
   */
  L layout(Shape shape);

  /** Tells whether objects of this kind are {@linkplain FolderObject folders}. */
  default boolean isFolder() {
    return false;
  }

  /** Names a mode for an error message. */
  default String describeMode(int mode) {
    return Integer.toString(mode);
  }
}
