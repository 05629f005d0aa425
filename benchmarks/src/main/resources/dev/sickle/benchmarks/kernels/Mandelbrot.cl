kernel void run(global int *restrict out, int size, int limit) {
  int row = get_global_id(1), column = get_global_id(0);
  float step = 3.0f / size;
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
