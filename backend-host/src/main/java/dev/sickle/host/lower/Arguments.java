package dev.sickle.host.lower;

/** Where each number that generated code is given lies in its array of arguments. */
public final class Arguments {
  /** By axis: the work-group's id, or for a plain range the id of the first work-item. */
  public static final int POSITION = 0;

  /** How many work-items to run along axis 0. */
  public static final int COUNT = 3;

  public static final int GLOBAL_RANGE = 4;
  public static final int LOCAL_RANGE = 7;
  public static final int SCALARS = 10;

  private Arguments() {}
}
