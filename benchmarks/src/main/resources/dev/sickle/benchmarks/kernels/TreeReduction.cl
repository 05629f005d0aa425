#define GROUP 256

kernel __attribute__((reqd_work_group_size(GROUP, 1, 1)))
void run(global float *restrict out, global const float *restrict in, int n) {
  local float partial[GROUP];
  size_t id = get_local_id(0);
  partial[id] = in[get_global_id(0)];
  for (int stride = GROUP / 2; stride > 0; stride /= 2) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (id < stride) {
      partial[id] += partial[id + stride];
    }
  }
  if (id == 0) {
    out[get_group_id(0)] = partial[0];
  }
}
