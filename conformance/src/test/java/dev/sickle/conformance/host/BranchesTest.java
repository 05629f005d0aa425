package dev.sickle.conformance.host;

import static dev.sickle.conformance.host.Serial.check;

import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;

/** Branches that the host guesses, or turns into choices. */
class BranchesTest {
  @DeviceTest(on = Devices.HOST)
  void aStencilSkipsExactlyWhatLiesOutside(Queue q) {
    for (int n : new int[] {3, 64, 131}) {
      for (int reach : new int[] {1, 40}) {
        check(
            q,
            Range.of(1, 4, n),
            4 * n,
            (in, out) ->
                (z, y, x) -> {
                  int sum = 0;
                  int count = 0;
                  for (int d = -reach; d <= reach; d++) {
                    int at = (int) x + d;
                    if (at < 0 || at >= n || y + d == 2) {
                      continue;
                    }
                    sum = sum * 3 + in.get(y * n + at);
                    count++;
                  }
                  for (long at = x - reach; at <= x + reach; at++) {
                    sum += at >= 0 && at < n ? in.get(at) : 7;
                  }
                  out.set(y * n + x, out.get(y * n + x) + sum / (count + 1));
                });
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void oneWorkItemMayBeSingledOutAnywhereInAStep(Queue q) {
    int n = 200;
    for (int chosen : new int[] {-1, 0, 1, 31, 32, 63, 64, 100, n - 1, n, Integer.MIN_VALUE}) {
      check(
          q,
          Range.of(1, 2, n),
          2 * n,
          (in, out) ->
              (z, y, x) -> {
                int i = (int) x;
                int value = in.get(x);
                if (i == chosen || 3 * i == chosen) {
                  value += in.get(x + 1);
                }
                if (n - i != chosen) {
                  value ^= in.get(x + 2);
                }
                if (i != n - i) {
                  value -= in.get(x + 3);
                }
                for (int j = 0; j < 70; j++) {
                  if (j != i) {
                    value = value * 3 + in.get(j);
                  }
                }
                out.set(y * n + x, out.get(y * n + x) + value);
              });
    }
  }

  @DeviceTest
  void choicesWithAndsAndOrsKeepTheirOrderAndTheirSideEffects(Queue q) {
    int n = 500;
    check(
        q,
        Range.of(1, 1, n),
        n + 1,
        (in, out) ->
            (z, y, x) -> {
              int a = in.get(x) & 7;
              int b = in.get(x + 1) & 3;
              int c = a == 3 || (a == 4 && b == 1) ? 1 : 0;
              if ((a > 1 && ++b > 2) || (c += 2) > 2) {
                int old = a;
                a = b;
                b = old;
              } else {
                c -= a;
              }
              int d = !(b == 0 || a < 2) && a / b > 1 ? 5 : c;
              out.set(x, ((a * 16 + b) * 16 + c) * 16 + d);
            });
  }
}
