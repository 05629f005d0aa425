package dev.sickle.conformance.language;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.IntSpan;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.stream.IntStream;

@SuppressWarnings({
  "fallthrough",
  "FallThrough",
  "StatementSwitchToExpressionSwitch"
}) // Every form is a case.
class ControlFlowTest {
  @DeviceTest
  void branchesTakeTheJvmsPath(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) ->
            out.put(elseIfChain(a, b))
                .put(shortCircuits(a, b))
                .put(earlyReturns(a, b))
                .put(a > 3 ? b > 3 ? 1 : a > 7 ? 2 : 3 : b < 0 || a == b ? 4 : 5)
                .put(b != 0 && a / b > 1)
                .put(b == 0 || a % b == 0));
  }

  private static int elseIfChain(int op, int x) {
    int result;
    if (op == 0) {
      result = x + 1;
    } else if (op == 1) {
      result = x - 2;
    } else if (op == 2) {
      result = x * 3;
    } else if (op == 3) {
      result = x / 4;
    } else if (op == 4) {
      result = x % 5;
    } else if (op == 5) {
      result = x << 6;
    } else if (op == 6) {
      result = x >> 1;
    } else if (op == 7) {
      result = x >>> 8;
    } else if (op == 8) {
      result = x & 9;
    } else if (op == 9) {
      result = x | 10;
    } else if (op == 10) {
      result = x ^ 11;
    } else if (op == 11) {
      result = ~x;
    } else {
      result = 1000;
    }
    return result;
  }

  private static int shortCircuits(int a, int b) {
    int steps = 0;
    if ((++steps < a && ++steps < b) || (++steps == b && !(++steps > a)) || (steps += 10) > a + b) {
      steps += 100;
    }
    return steps;
  }

  private static int earlyReturns(int a, int b) {
    if (a < 0) {
      return -1;
    }
    if (b > a) {
      if (b % 2 == 0) {
        return -2;
      }
      a += b;
    }
    return a;
  }

  @DeviceTest
  void loopsRunAsOftenAsOnTheJvm(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) ->
            out.put(compoundCondition(a, b))
                .put(orInNestedLoops(a, b))
                .put(doWhile(a, b))
                .put(rotatingVariables(a, b))
                .put(counterThatWraps(a))
                .put(floatCounter(a))
                .put(collatz(a * 17L + b + 40)));
  }

  private static int compoundCondition(int n, int b) {
    int total = 0;
    for (int a = 0; a < 6; a++) {
      int k = 0;
      while (k < n && a + 4 > b + k) {
        k++;
      }
      total = total * 7 + k;
    }
    return total;
  }

  private static int orInNestedLoops(int a, int b) {
    int total = 0;
    for (int i = 0; i < a; i++) {
      for (int j = b; j > 0; j -= 2) {
        if (i == j || (i + j) % 3 == 0) {
          total += i;
        } else {
          total ^= j << 4;
        }
      }
    }
    return total;
  }

  private static int doWhile(int a, int b) {
    int total = 0;
    do {
      if (a == b) {
        continue;
      }
      total = total * 3 + a;
    } while (--a > 0);
    return total;
  }

  private static int rotatingVariables(int a, int b) {
    int x = 1;
    int y = 2;
    int z = b;
    int before = 0;
    for (int i = 0; i < a; i++) {
      before = x;
      x = y;
      y = z;
      z = before;
    }
    return ((before * 20 + x) * 20 + y) * 20 + z;
  }

  private static int counterThatWraps(int a) {
    int turns = 0;
    for (int i = Integer.MAX_VALUE - Math.abs(a); i > 0; i++) {
      turns++;
    }
    return turns;
  }

  private static float floatCounter(int a) {
    float x = 0;
    while (x < a * 0.25f) {
      x += 0.1f;
    }
    return x;
  }

  private static int collatz(long n) {
    int steps = 0;
    for (; n != 1; steps++) {
      n = (n & 1) == 0 ? n >> 1 : 3 * n + 1;
    }
    return steps;
  }

  @DeviceTest
  void breakContinueAndReturnLeaveTheRightStatement(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) ->
            out.put(labelledJumps(a, b))
                .put(labelledBlock(a, b))
                .put(returnFromLoops(a, b))
                .put(endlessLoopWithTwoExits(a, b)));
  }

  private static int labelledJumps(int a, int b) {
    int total = 0;
    outer:
    for (int i = 0; i < 6; i++) {
      middle:
      for (int j = 0; j < 5; j++) {
        for (int k = 0; k < 4; k++) {
          if (k + j == a) {
            continue middle;
          }
          if (k * j == b) {
            continue outer;
          }
          if (i * j == a + b) {
            break outer;
          }
          if (i + k == b) {
            break;
          }
          if (i == a - k) {
            break middle;
          }
          total = total * 3 + k;
        }
        total += 100;
      }
      total ^= i;
    }
    return total;
  }

  @SuppressWarnings("LabelledBreakTarget") // It is the case.
  private static int labelledBlock(int a, int b) {
    int found = 0;
    search:
    {
      for (int i = 0; i < a; i++) {
        if (i * i > b) {
          found = i;
          break search;
        }
      }
      found -= 50;
    }
    return found;
  }

  private static long returnFromLoops(int a, int b) {
    for (long i = 1; i < a; i++) {
      for (int j = 1; j < b; j++) {
        if (i * j % 11 == 10) {
          return (i << 32) | j;
        }
      }
    }
    return -1;
  }

  private static int endlessLoopWithTwoExits(int a, int b) {
    while (true) {
      a += 3;
      if (a > 20) {
        break;
      }
      b += 2;
      if (b > a) {
        return b;
      }
    }
    return -a;
  }

  @DeviceTest
  void switchesPickTheMatchingArm(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) ->
            out.put(dense(a, b))
                .put(sparse(a * b * 1000))
                .put(sparse(a << 31))
                .put(inALoop(a, b))
                .put(a + yielding((char) ('a' + a), (byte) b)));
  }

  private static int dense(int a, int x) {
    switch (a) {
      case 0:
        x += 1; // fall through
      case 1:
      case 2:
        x *= 3;
        break;
      default:
        x -= 7; // fall through
      case 4:
        x ^= 5;
        if (x > 4) {
          break;
        } // fall through
      case 5:
        x <<= 2; // fall through
      case -1:
        x++;
    }
    return x;
  }

  private static int sparse(int key) {
    int x = 1;
    switch (key) {
      case Integer.MIN_VALUE:
        x += 2; // fall through
      case -2000:
        x *= 5;
        break;
      case 0:
        return 77;
      case 12000:
        x += 9; // fall through
      case 144000:
        x *= 11;
        break;
      default:
        x = -x;
    }
    return x;
  }

  private static int inALoop(int a, int b) {
    int total = 0;
    loop:
    for (int i = 0; i < a; i++) {
      switch ((i + b) % 7) {
        case 0:
          continue;
        case 1:
          total += 5;
          break;
        case 6:
          break loop;
        default:
          total *= 2;
      }
      total++;
    }
    return total;
  }

  private static int yielding(char letter, byte b) {
    return switch (letter) {
      case 'a', 'e', 'i' -> 1;
      case 'b', 'c' ->
          switch (b) {
            case -1, 3 -> 20;
            default -> 30;
          };
      case 'd' -> {
        for (int i = 0; i < b; i++) {
          if (i * 3 > b) {
            yield i;
          }
        }
        yield -9;
      }
      default -> letter;
    };
  }

  @DeviceTest
  void aLoopWithBarriersKeepsEachWorkItemsValues(Queue q) {
    int size = 12;
    IntSpan scan = q.mallocShared(INT, 3L * size);
    IntSpan kept = q.mallocShared(INT, 3L * size);
    q.submit(
            h -> {
              IntSpan local = h.local(INT, size);
              h.parallelFor(
                  NdRange.of(scan.length(), size),
                  item -> {
                    int lid = (int) item.localId(0);
                    local.set(lid, (int) item.globalId(0));
                    int own = 0;
                    for (int d = 1; d < size; d *= 2) {
                      int before = lid * d;
                      item.barrier();
                      int left = 0;
                      if (lid < d) {
                        own++;
                      } else {
                        left = local.get(lid - d);
                      }
                      item.barrier();
                      local.set(lid, local.get(lid) + left);
                      own += before;
                    }
                    scan.set(item.globalId(0), local.get(lid));
                    kept.set(item.globalId(0), own);
                  });
            })
        .await();
    for (int i = 0; i < 3 * size; i++) {
      int lid = i % size;
      assertEquals(IntStream.rangeClosed(i - lid, i).sum(), scan.get(i));
      assertEquals(lid * 15L + IntStream.of(1, 2, 4, 8).filter(d -> lid < d).count(), kept.get(i));
    }
  }
}
