void run(float *restrict a, const float *restrict b, const float *restrict c, float scale, int n) {
#pragma omp parallel for simd
  for (int i = 0; i < n; i++) {
    a[i] = b[i] + scale * c[i];
  }
}
