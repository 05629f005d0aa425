#define TILE 16

kernel __attribute__((reqd_work_group_size(TILE, TILE, 1)))
void run(global float *restrict c, global const float *restrict a,
         global const float *restrict b, int n) {
  local float tile_a[TILE][TILE], tile_b[TILE][TILE];
  int row = get_global_id(1), column = get_global_id(0);
  int y = get_local_id(1), x = get_local_id(0);
  float sum = 0;
  for (int start = 0; start < n; start += TILE) {
    tile_a[y][x] = a[row * n + start + x];
    tile_b[y][x] = b[(start + y) * n + column];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = 0; k < TILE; k++) {
      sum += tile_a[y][k] * tile_b[k][x];
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  c[row * n + column] = sum;
}
