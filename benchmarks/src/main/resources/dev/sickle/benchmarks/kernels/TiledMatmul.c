enum { TILE = 16 };

/* A CPU has no local memory, so its tiles are bands of rows that stay in the cache. */
void run(float *restrict c, const float *restrict a, const float *restrict b, int n) {
#pragma omp parallel for
  for (long band = 0; band < n; band += TILE) {
    for (long i = band * n; i < (band + TILE) * n; i++) {
      c[i] = 0;
    }
    for (long k = 0; k < n; k++) {
      for (long row = band; row < band + TILE; row++) {
        float factor = a[row * n + k];
#pragma omp simd
        for (long column = 0; column < n; column++) {
          c[row * n + column] += factor * b[k * n + column];
        }
      }
    }
  }
}
