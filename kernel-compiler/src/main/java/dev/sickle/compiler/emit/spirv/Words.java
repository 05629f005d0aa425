package dev.sickle.compiler.emit.spirv;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing run of 32-bit words. */
final class Words {
  private int[] words = new int[16];
  private int size;

  Words add(int... more) {
    if (size + more.length > words.length) {
      words = Arrays.copyOf(words, 2 * (size + more.length));
    }
    System.arraycopy(more, 0, words, size, more.length);
    size += more.length;
    return this;
  }

  Words add(Words more) {
    return add(more.toArray());
  }

  /** Adds a literal string: its first byte lowest, with at least one zero byte after it. */
  Words add(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    int[] packed = new int[bytes.length / Integer.BYTES + 1];
    ByteBuffer.wrap(Arrays.copyOf(bytes, packed.length * Integer.BYTES))
        .order(ByteOrder.LITTLE_ENDIAN)
        .asIntBuffer()
        .get(packed);
    return add(packed);
  }

  Words instruction(Op op, int... operands) {
    return add((operands.length + 1) << 16 | op.number).add(operands);
  }

  Words instruction(Op op, Words operands) {
    return instruction(op, operands.toArray());
  }

  int[] toArray() {
    return Arrays.copyOf(words, size);
  }
}
