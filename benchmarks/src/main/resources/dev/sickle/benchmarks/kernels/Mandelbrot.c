void run(int *restrict out, int size, int limit) {
  float step = 3.0f / size;
#pragma omp parallel for schedule(dynamic)
  for (int row = 0; row < size; row++) {
#pragma omp simd
    for (int column = 0; column < size; column++) {
      float re = column * step - 2.0f, im = row * step - 1.5f;
      float x = 0, y = 0;
      int steps = 0;
      while (steps < limit && x * x + y * y <= 4.0f) {
        float next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
        steps++;
      }
      out[row * size + column] = steps;
    }
  }
}
