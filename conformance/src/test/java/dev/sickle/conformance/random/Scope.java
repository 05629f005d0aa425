package dev.sickle.conformance.random;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * What generated code may use at some point.
 *
 * @param variables those in sight; a block adds its own to a copy
 * @param jumps the statements that may leave from here
 * @param together the work-items that are sure to get here together
 * @param agreeing the work-items on which an expression must have one value
 */
record Scope(
    List<Variable> variables,
    List<String> jumps,
    Team together,
    Team agreeing,
    int loops,
    boolean inKernel) {
  /** Sets of work-items, each within the next. */
  enum Team {
    ITEM,
    SUB_GROUP,
    GROUP;

    boolean covers(Team other) {
      return compareTo(other) >= 0;
    }
  }

  /** A local variable or a parameter, and the work-items that are sure to agree on its value. */
  record Variable(String name, Type type, Kind kind, Team agreeing) {}

  /** Only a variable that is MUTABLE is assigned, and only a FINAL one is captured by lambdas. */
  enum Kind {
    MUTABLE,
    COUNTER,
    FINAL
  }

  static Scope of(Team together, boolean inKernel) {
    return new Scope(new ArrayList<>(), List.of(), together, Team.ITEM, inKernel ? 0 : 2, inKernel);
  }

  Scope block() {
    return new Scope(new ArrayList<>(variables), jumps, together, agreeing, loops, inKernel);
  }

  Scope loop() {
    return new Scope(new ArrayList<>(variables), jumps, together, agreeing, loops + 1, inKernel);
  }

  Scope withJumps(String... more) {
    return new Scope(
        variables,
        Stream.concat(jumps.stream(), Stream.of(more)).toList(),
        together,
        agreeing,
        loops,
        inKernel);
  }

  /** Returns the scope of code that fewer work-items may reach. None may jump past a barrier. */
  Scope reachedBy(Team team) {
    return team == together
        ? this
        : new Scope(variables, List.of(), team, agreeing, loops, inKernel);
  }

  Scope agreedBy(Team team) {
    return agreeing.covers(team)
        ? this
        : new Scope(variables, jumps, together, team, loops, inKernel);
  }

  Scope lambda(Variable parameter) {
    Stream<Variable> captured =
        variables.stream().filter(v -> v.kind == Kind.FINAL && v.type.isPrimitive());
    return new Scope(
        Stream.concat(captured, Stream.of(parameter)).toList(),
        List.of(),
        Team.ITEM,
        agreeing,
        loops,
        false);
  }

  List<String> readable(Type type) {
    return variables.stream()
        .filter(v -> v.type == type && v.agreeing.covers(agreeing))
        .map(Variable::name)
        .toList();
  }

  List<String> assignable(Type type) {
    return variables.stream()
        .filter(v -> v.type == type && v.kind == Kind.MUTABLE && agreeing == Team.ITEM)
        .map(Variable::name)
        .toList();
  }
}
