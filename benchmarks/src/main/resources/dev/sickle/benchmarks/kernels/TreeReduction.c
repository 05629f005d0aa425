enum { GROUP = 256 };

/* A CPU needs no tree to add in parallel: the lanes of a vector are its leaves. */
void run(float *restrict out, const float *restrict in, int n) {
#pragma omp parallel for
  for (long group = 0; group < n / GROUP; group++) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < GROUP; i++) {
      sum += in[group * GROUP + i];
    }
    out[group] = sum;
  }
}
